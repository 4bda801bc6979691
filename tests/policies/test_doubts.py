import numpy as np
import pytest

from policies.course import Course
from policies.doubts import doubtful
from policies.profile import clean_profile, steepest

ALONG_M = np.arange(0, 9001.0, 30)


def road(elevation_m, north_m=ALONG_M):
    return clean_profile(Course("", ALONG_M, elevation_m, 46 + north_m / 111_195, np.full(len(ALONG_M), 8.0)))


def hump(height_m, width_m):
    return height_m * np.cos(np.pi * ((ALONG_M - 5400) / width_m).clip(-0.5, 0.5)) ** 2


@pytest.mark.parametrize("grade", [0, 0.06, -0.04])
@pytest.mark.parametrize(
    ("height_m", "width_m", "kind"),
    [(20, 350, "tunnel"), (130, 1800, "tunnel"), (-18, 250, "bridge"), (-50, 700, "bridge")],
)
def test_a_tunnel_or_bridge_is_named_and_its_ends_level_it(grade, height_m, width_m, kind):
    true_m = 800 + grade * ALONG_M
    course = road(true_m + hump(height_m, width_m))
    (doubt,) = doubtful(course)
    assert doubt.kind == kind and kind in course.warnings[-1]
    ends_m = np.array([doubt.from_m, doubt.to_m])
    assert np.interp(ends_m, ALONG_M, course.elevation_m) == pytest.approx(800 + grade * ends_m, abs=2)
    assert ends_m == pytest.approx([5400 - width_m / 2, 5400 + width_m / 2], abs=150)


def test_a_tunnel_under_the_top_of_a_real_climb():
    course = road(700 - 0.05 * abs(ALONG_M - 5400).clip(250) + hump(45, 500))
    (doubt,) = doubtful(course)
    assert (doubt.kind, doubt.from_m, doubt.to_m) == (
        "tunnel",
        pytest.approx(5150, abs=120),
        pytest.approx(5650, abs=120),
    )


def test_a_pass_with_the_mountainside_in_its_heights():
    course = road(600 + 0.08 * ALONG_M + np.random.default_rng(3).normal(0, 6, len(ALONG_M)))
    assert "noise" in {doubt.kind for doubt in doubtful(course)}
    assert "Check the elevation" in course.warnings[-1]


@pytest.mark.parametrize(
    ("elevation_m", "north_m", "grade"),
    [
        (100 + 0.2 * (ALONG_M - 3000).clip(0, 600), ALONG_M, 0.2),
        (100 + 0.06 * ALONG_M + 0.19 * (ALONG_M - 8700).clip(0), ALONG_M, 0.25),
        (100 + 0.2 * (700 - abs(ALONG_M - 4500)).clip(0), 4500 - abs(ALONG_M - 4500), 0.2),
        (100 + 20 * np.sin(ALONG_M / 250), ALONG_M, 0.08),
    ],
    ids=["a wall", "a wall to finish", "a turn at the top", "rollers"],
)
def test_real_hills_are_kept_and_not_doubted(elevation_m, north_m, grade):
    course = road(elevation_m, north_m)
    assert abs(steepest(ALONG_M, course.elevation_m)[0]) == pytest.approx(grade, abs=0.003)
    assert course.warnings == ()
