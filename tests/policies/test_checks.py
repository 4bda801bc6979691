"""Values refuse what is impossible when they are made, and stored ones when they are opened."""

import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

from policies.course import Course
from policies.errors import InputError
from policies.policy_file import load_policy
from policies.rider import Recovery, Rider
from policies.settings import Settings
from policies.stored import NewerFormat, from_plain, to_plain

STORED = Path(__file__).parents[1] / "stored" / "policy-1.h5"
POLICY = load_policy(STORED)
# A course may lack these, and nothing reads the last.
OPTIONAL = ("latitude_deg", "longitude_deg", "raw_elevation_m", "tables/distance_m")


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: Course("", [0, 10, 20], [0, math.nan, 0]), "elevation_m"),
        (lambda: Course("", [0, 20, 10], [0, 0, 0]), "distance_m"),
        (lambda: Course("", [5, 20], [0, 0]), "distance_m"),
        (lambda: Course("", [0], [0]), "distance_m"),
        (lambda: Course("", [0, 10, 20], [0, 0]), "elevation_m"),
        (lambda: Course("", [0, 10], [0, None]), "elevation_m"),
        (lambda: Course("", [0, 10], [0, 0], [1, 1]), "longitude_deg"),
        (lambda: Course("", [0, 10], [0, 0], headwind_m_s=[-1e6, 0]), "headwind_m_s"),
        (lambda: replace(POLICY.road, air_density_kg_m3=-POLICY.road.air_density_kg_m3), "air_density"),
        (lambda: replace(POLICY.road, physics="Road"), "physics"),
        (lambda: replace(POLICY.road, hold_cells=POLICY.road.hold_cells + 0.5), "hold_cells"),
        (lambda: replace(POLICY.plan, speed_m_s=POLICY.plan.speed_m_s[1:]), "speed_m_s"),
        (lambda: replace(POLICY.plan, time_s=POLICY.plan.time_s[::-1]), "time_s"),
        (lambda: Settings(physics="Road"), "physics"),
        (lambda: Settings(method="Held"), "method"),
        (lambda: Settings(style="sprint"), "style"),
        (lambda: Settings(laps=1.5), "laps"),
        (lambda: Settings(wind_m_s=math.nan), "wind"),
        (lambda: Recovery("Linear"), "recovery.model"),
    ],
)
def test_an_impossible_value_is_refused_by_its_field(make, field):
    with pytest.raises(InputError, match=field):
        make()


def datasets():
    with h5py.File(STORED) as file:
        found = []
        file.visititems(lambda name, item: found.append(name) if isinstance(item, h5py.Dataset) else None)
    return [name for name in found if not name.endswith(OPTIONAL)]


def with_one(values, value):
    changed = values.astype(float)
    changed.flat[1] = value
    return changed


def damaged(value):
    """Missing, cut short, of the wrong shape, out of range and NaN."""
    if isinstance(value, bytes):
        return [None, value[:-1], np.zeros(3), math.nan]
    return [None, value[:-1], value[..., None], *(with_one(value, bad) for bad in (-99999, 1e15, math.nan))]


@pytest.fixture
def changed(tmp_path):
    def change(name, value):
        path = shutil.copyfile(STORED, tmp_path / "changed.h5")
        with h5py.File(path, "r+") as file:
            place = file if name in file else file.attrs
            del place[name]
            if value is not None:
                place[name] = value
        return path

    return change


@pytest.mark.parametrize("name", datasets())
def test_a_policy_with_a_damaged_data_set_is_refused_in_one_line(changed, name):
    with h5py.File(STORED) as file:
        value = file[name][()]
    for number, bad in enumerate(damaged(value)):
        with pytest.raises(InputError, match=r"^\S*changed\.h5 is cut off or damaged: .+$"):
            load_policy(changed(name, bad))
            pytest.fail(f"Damage {number} was accepted")


@pytest.mark.parametrize("name", ["format_version", "intensity", "constant_power_w", "constant_power_time_s"])
def test_a_policy_with_a_damaged_figure_is_refused(changed, name):
    for bad in (None, -1.0, math.nan, np.ones(2), "one"):
        with pytest.raises(InputError, match=name):
            load_policy(changed(name, bad))


def test_a_table_of_time_to_go_with_too_few_levels_never_reaches_a_kernel(changed, derny):
    path = changed("tables/time_to_go_s", POLICY.tables.time_to_go_s[:, :, :-1])
    result = derny("ride", path, "--source", "sim", "--no-window")
    assert (result.exit_code, result.stderr.count("\n"), "time_to_go_s" in result.stderr) == (2, 1, True)


def test_a_table_in_another_byte_order_is_converted(changed):
    policy = load_policy(changed("tables/time_to_go_s", POLICY.tables.time_to_go_s.astype(">f8")))
    assert policy.time_to_go(0, 1, 7841) == POLICY.time_to_go(0, 1, 7841)


@pytest.mark.parametrize("value", [POLICY.rider, POLICY.settings])
def test_each_stored_key_is_needed_and_an_unknown_one_means_a_newer_derny(value):
    plain = json.loads(json.dumps(to_plain(value)))
    assert from_plain(type(value), plain) == value
    for key in plain:
        with pytest.raises(InputError, match=f"{key} is missing"):
            from_plain(type(value), {other: plain[other] for other in plain if other != key})
        with pytest.raises(InputError):
            from_plain(type(value), plain | {key: math.nan})
    with pytest.raises(NewerFormat, match="tailwind"):
        from_plain(type(value), plain | {"tailwind": 1})


def test_what_uses_nothing_new_is_stored_as_the_first_release_stored_it():
    with h5py.File(STORED) as file:
        for kind, name in ((Rider, "rider"), (Settings, "settings")):
            plain = json.loads(file[name][()])
            assert to_plain(from_plain(kind, plain)) == plain
