"""One ride gives one review, whatever its format and whatever its sensors got wrong."""

from functools import cache

import numpy as np
import pytest

from coach.review import words
from coach.review.losses import Cause
from coach.review.opening import RideFile
from coach.units import METRIC
from tests.coach.formats import made
from tests.coach.review.rides import halved, loop, ridden

GAP = slice(100, 140)


@cache
def true_ride():
    ride = ridden(loop(2), halved(2500, 3000), step_s=1)
    return {
        "time": ride.time_s,
        "lat": ride.latitude_deg,
        "lon": ride.longitude_deg,
        "ele": ride.elevation_m.round(1),
        "dist": ride.distance_m.round(2),
        "speed": ride.speed_m_s.round(3),
        "power": ride.power_w.round(),
        "cad": np.full(len(ride.time_s), 90.0),
    }


def reviewed(folder, ride, kind="fit"):
    content, path = getattr(made, f"as_{kind}")(ride), folder / f"ride.{kind}"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return RideFile.read(path).review(loop(2))


def with_wheel(share):
    return lambda ride: ride | {key: ride[key] * share for key in ("dist", "speed")}


def stalled(ride):
    steps_m, speed_m_s = np.diff(ride["dist"], prepend=0), ride["speed"].copy()
    steps_m[GAP] = speed_m_s[GAP] = 0
    return ride | {"dist": steps_m.cumsum(), "speed": speed_m_s}


def timer_off(ride):
    return made.only(stalled(ride), np.r_[: GAP.start, GAP.stop : len(ride["time"])])


def dropped_out(ride):
    power_w = ride["power"].copy()
    power_w[GAP] = 0
    return ride | {"power": power_w}


@pytest.mark.parametrize(
    ("spoil", "kind"),
    [
        *((dict, kind) for kind in ("tcx", "gpx", "csv")),
        *((with_wheel(share), "fit") for share in (0.8, 0.97, 1.25)),
        *((fault, "fit") for fault in (stalled, timer_off, dropped_out)),
    ],
)
def test_the_verdict_is_the_true_rides(tmp_path, spoil, kind):
    true, review = reviewed(tmp_path, true_ride()), reviewed(tmp_path, spoil(true_ride()), kind)
    assert review.summary.completed and review.time_s == pytest.approx(true.time_s, abs=0.5)
    for cause in Cause:
        assert review.losses.total_s(cause) == pytest.approx(true.losses.total_s(cause), abs=1.2)
    assert review.stretches[0].from_m == true.stretches[0].from_m == 2500
    assert "unspent" not in " ".join(words.findings(review, METRIC))
