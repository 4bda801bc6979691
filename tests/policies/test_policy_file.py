import json
import shutil
from dataclasses import fields, replace
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.errors import InputError
from policies.policy_file import load_policy, save_policy
from policies.policy_signature import is_policy
from policies.solve import solve
from policies.styles import Pacing
from tests.policies.cases import CLUB, route, still_air

STORED = Path(__file__).parent.parent / "stored"


@pytest.fixture(scope="module", params=["held", "four-mode"])
def policy(request):
    course = replace(route([0, 200, 200], [0, 0, 150]), name="=Côte <b>\0山", warnings=("Flat.",))
    return solve(course, CLUB, still_air(method=request.param, wind_m_s=2, wind_from_deg=10, reserve=0.2))


@pytest.fixture
def path(policy, tmp_path):
    save_policy(policy, tmp_path / "plan.h5")
    return tmp_path / "plan.h5"


def test_a_policy_comes_back_whole(policy, path):
    loaded = load_policy(path)
    assert is_policy(path)
    assert (loaded.rider, loaded.rider.origins, loaded.settings) == (CLUB, CLUB.origins, policy.settings)
    assert (loaded.course.name, loaded.warnings) == (policy.course.name, ("Flat.",))
    assert np.array_equal(loaded.course.latitude_deg, policy.course.latitude_deg)
    assert np.array_equal(loaded.plan_from(0, 1, CLUB.w_prime_j).time_s, policy.plan.time_s)


def test_h5py_reads_the_tables_unaided(policy, path):
    with h5py.File(path) as file:
        tables = file["tables"]
        shape = len(tables["distance_m"]), len(tables["speed_m_s"]), len(tables["w_prime_j"])
        assert tables["time_to_go_s"].shape == shape
        assert tables["target_w"].attrs["units"] == "W"
        assert tables["time_to_go_s"][0, 1, -1] == pytest.approx(policy.plan.finish_time_s, rel=0.02)
        assert (tables["target_w"][()][tables["mode"][()] == 2] == CLUB.cp_w).all()
        if "four_mode" in file:
            assert file["four_mode/mode"].shape == (35, 300, 600)
            assert np.array_equal(file["four_mode/mode"][7], policy.tables.four_mode.sheet(7))


@pytest.mark.parametrize(("name", "finish_s"), [("policy-1.h5", 30.64), ("policy-1-four-mode.h5", 22.22)])
def test_policies_stored_in_format_1_still_open_and_coach(name, finish_s):
    policy = load_policy(STORED / name)
    assert (policy.rider.name, policy.rider.cp_w, policy.course.name) == ("Subject 14", 242, "Valley 18 km")
    assert policy.plan.finish_time_s == pytest.approx(finish_s, abs=0.01)
    assert policy.plan_from(0, 1, 7841).finish_time_s == pytest.approx(finish_s, abs=0.1)


@pytest.mark.parametrize(
    ("content", "words"),
    [(None, "Cannot open"), (b"", "is empty"), (b"<gpx/>", "not a policy file"), (slice(5000), "cut off")],
)
def test_a_bad_file_is_refused_by_name(path, content, words):
    bad = path.with_name("bad.h5")
    if content is not None:
        bad.write_bytes(path.read_bytes()[content] if isinstance(content, slice) else content)
    with pytest.raises(InputError, match=words) as refusal:
        load_policy(bad)
    assert "bad.h5" in str(refusal.value)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda file: file.attrs.modify("format_version", 2), "newer Derny"),
        (lambda file: file.attrs.pop("format"), "not a policy"),
        (lambda file: file.pop("road"), "damaged"),
        (lambda file: file["road/hold_cells"].write_direct(np.arange(5) * 999), "damaged"),
        (lambda file: file["tables/time_to_go_s"].__setitem__(0, np.nan), "damaged"),
    ],
)
def test_a_changed_file_is_refused(path, change, words):
    with h5py.File(path, "r+") as file:
        change(file)
    with pytest.raises(InputError, match=words):
        load_policy(path)


@given(st.floats(0, 1, exclude_max=True))
def test_a_file_cut_anywhere_is_refused(tmp_path, share):
    whole = (STORED / "policy-1.h5").read_bytes()
    (tmp_path / "cut.h5").write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError):
        load_policy(tmp_path / "cut.h5")


def test_a_failed_save_leaves_the_old_policy_whole(policy, path):
    before = path.read_bytes()
    with pytest.raises(TypeError):
        save_policy(replace(policy, warnings=(object(),)), path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_a_race_stored_in_format_1_still_opens_and_coaches():
    policy = load_policy(STORED / "policy-1-race.h5")
    assert (policy.style, policy.rider.ftp_w, policy.settings.max_power_w) == ("race", 235, 300)
    assert policy.cost.intensity_factor == pytest.approx(1, abs=0.004)
    assert policy.cp_at(0) < 0.95 * policy.rider.cp_w
    assert np.array_equal(policy.plan_from(0, 1, 7841).target_w, policy.plan.target_w)
    assert policy.decide(100, 10, 0).power_w < policy.plan.target_w[1]


@pytest.fixture
def race_path(tmp_path):
    return shutil.copyfile(STORED / "policy-1-race.h5", tmp_path / "race.h5")


@pytest.mark.parametrize(
    "name", [*(f"pacing/{field.name}" for field in fields(Pacing)), "road/cp_share", "road/crosswind_m_s"]
)
def test_a_race_with_a_damaged_data_set_is_refused_by_its_name(race_path, name):
    with h5py.File(race_path) as file:
        good = file[name][()]
    for bad in (None, good[:-1], good[:, None], *(np.append(good[1:], one) for one in (-999, 9e4, np.nan))):
        with h5py.File(race_path, "r+") as file:
            file.pop(name, None)
            if bad is not None:
                file[name] = bad
        with pytest.raises(InputError, match=f"(?i)race.h5 is cut off or damaged: {name.replace('/', '.')}"):
            load_policy(race_path)


@pytest.mark.parametrize("name", ["settings.style", "settings.max_power_w", "rider.ftp_w"])
def test_a_race_that_has_lost_an_optional_key_is_not_taken_for_another_plan(race_path, name):
    part, key = name.split(".")
    with h5py.File(race_path, "r+") as file:
        plain = json.loads(file.pop(part)[()])
        del plain[key]
        file[part] = json.dumps(plain)
    with pytest.raises(InputError, match=f"{name} is missing"):
        load_policy(race_path)
