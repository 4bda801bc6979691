import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from coach.review.curves import panels
from coach.review.opening import review_ride
from coach.review.part import Marks
from coach.review.sheet import as_json
from coach.units import METRIC
from policies.errors import InputError
from tests.coach.review.rides import joined, loop, planned, steady

stretches = st.builds(
    steady,
    st.sampled_from([1, 3, 40, 250]),
    st.sampled_from([0, 20, 250, 1500, np.nan]),
    st.sampled_from([0, 0.4, 9, 40]),
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=30)
@given(
    st.lists(stretches, min_size=1, max_size=5),
    st.sampled_from([planned, loop, lambda: planned().rider, lambda: None, lambda: planned(style="race")]),
    st.sampled_from(["speed_m_s", "distance_m", "elevation_m"]),
    st.builds(Marks, st.sampled_from([None, 0, 2.5]), st.sampled_from([None, None, 4, 200])),
    st.booleans(),
)
def test_any_ride_is_reviewed_with_losses_that_add_up_or_is_refused_in_words(
    parts, against, lacks, marks, mapped
):
    ride = joined(*parts)
    if mapped:
        angle, road = ride.distance_m % 2000, loop().road
        latitude, longitude = (
            np.interp(angle, road.edges_m, deg) for deg in (road.latitude_deg, road.longitude_deg)
        )
        ride = replace(ride, latitude_deg=latitude, longitude_deg=longitude)
    try:
        review = review_ride(replace(ride, **{lacks: None}), against(), marks)
    except InputError:
        reject()
    figures = json.loads(json.dumps(as_json(review), allow_nan=False))
    assert sum(row["lost_s"] for row in figures["segments"]) == pytest.approx(review.lost_s, abs=0.01)
    assert 0 < review.time_s <= ride.duration_s + 1e-6
    assert all(panel.span[0] < panel.span[1] for panel in panels(review, METRIC))
