"""The policy as an HDF5 file that stands alone. docs/model.md lists what is in it."""

import json
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from isal import isal_zlib

from policies.atomic import replacing
from policies.course import Course
from policies.errors import InputError, require_range
from policies.plan import Mode, Plan
from policies.policy import Policy
from policies.policy_signature import SIGNATURE
from policies.rider import Rider
from policies.road import Road
from policies.settings import Settings
from policies.stored import NewerFormat, from_plain, to_plain
from policies.styles import Pacing
from policies.tables import ModeTable, Tables
from policies.used_fields import require_used, used_fields

FORMAT = "derny-policy"
VERSION = 1
# Each with its limits.
_FIGURES = {
    "intensity": (0.1, 1.2),
    "constant_power_w": (0, 30_000),
    "constant_power_time_s": (0.01, 1e12),
    "solve_s": (0, 1e6),
}
_UNITS = {"_m_s": "m/s", "_kg_m3": "kg/m^3", "_m": "m", "_s": "s", "_w": "W", "_j": "J", "_deg": "degrees"}
_AXES = "distance_m, speed_m_s, w_prime_j"
_MODES = ", ".join(f"{mode.value} {mode.key}" for mode in Mode)
# More than the longest course needs in any one table.
_MAX_VALUES = 70_000_000


def save_policy(policy: Policy, path: Path | str) -> None:
    """Write a policy as one HDF5 file that stands alone, with its course, rider and settings.

    Raises InputError if the file cannot be written, and leaves any old one whole.
    """
    with replacing(Path(path)) as draft, h5py.File(draft, "w") as file:
        file.attrs.update(format=FORMAT, format_version=VERSION, finish_time_s=policy.plan.finish_time_s)
        file.attrs.update({name: getattr(policy, name) for name in _FIGURES})
        # Datasets, since an attribute holds only 64 kB.
        file["rider"] = json.dumps(to_plain(policy.rider))
        file["settings"] = json.dumps(to_plain(policy.settings))
        file["warnings"] = json.dumps(policy.warnings)
        file.attrs["uses"] = json.dumps(used_fields(**_optional_parts(policy)))
        for name in ("course", "road", "plan", "tables"):
            _write_part(file.create_group(name), getattr(policy, name))
        tables = file["tables"]
        _write_array(tables, "distance_m", policy.hold_edges_m)
        for name in ("time_to_go_s", "target_w", "mode"):
            tables[name].attrs["axes"] = _AXES
        if policy.pacing:
            _write_part(file.create_group("pacing"), policy.pacing)
        if policy.tables.four_mode:
            _write_mode_table(file.create_group("four_mode"), policy.tables.four_mode, policy.road)


def load_policy(path: Path | str) -> Policy:
    """Read a policy that `save_policy` or `derny solve` wrote, whole, and close the file.

    Raises InputError for one that is missing, damaged or from a newer Derny.
    """
    path = Path(path)
    try:
        with path.open("rb") as raw:
            start = raw.read(len(SIGNATURE))
    except OSError as error:
        raise InputError(
            f"Cannot open {path}: {error.strerror}. Check the name of the plan's file."
        ) from error
    way_out = "Make a plan from a course, on the Plan page or with `derny solve`."
    if start != SIGNATURE:
        raise InputError(f"{path} is {'not a policy file' if start else 'empty'}. {way_out}")
    try:
        with h5py.File(path, "r", locking=False) as file:
            ours = str(file.attrs.get("format")) == FORMAT
            version = int(_figure(file, "format_version", 1, 1e9)) if ours else 0
            if ours and version <= VERSION:
                return _read_policy(file)
    except NewerFormat as error:
        raise InputError(f"{path}: {error} Update Derny, or solve the course again.") from error
    except (OSError, LookupError, TypeError, ValueError, RuntimeError, ArithmeticError) as error:
        cause = f": {error}" if isinstance(error, InputError) else "."
        raise InputError(
            f"{path} is cut off or damaged{cause} Copy it again, or solve the course again."
        ) from error
    if ours:
        raise InputError(
            f"{path} is in policy format {version}, from a newer Derny; this one reads up to {VERSION}. "
            "Update Derny, or solve the course again."
        )
    raise InputError(f"{path} is an HDF5 file, but not a policy. {way_out}")


def _optional_parts(policy: Policy) -> dict[str, Any]:
    return {name: getattr(policy, name) for name in ("course", "rider", "settings", "road")}


def _write_array(group: h5py.Group, name: str, values: np.ndarray) -> None:
    dataset = group.create_dataset(
        name, data=values, compression="gzip", compression_opts=1, shuffle=True, fletcher32=True
    )
    unit = next((unit for suffix, unit in _UNITS.items() if name.endswith(suffix)), "index")
    dataset.attrs["units"] = _MODES if name == "mode" else unit


def _write_part(group: h5py.Group, part: Any) -> None:
    facts = {}
    for field in fields(part):
        value = getattr(part, field.name)
        if isinstance(value, np.ndarray):
            _write_array(group, field.name, value)
        elif isinstance(value, str | bool | np.bool_ | tuple):
            facts[field.name] = value
    if facts:
        group["facts"] = json.dumps(facts, default=bool)


def _write_mode_table(group: h5py.Group, table: ModeTable, road: Road) -> None:
    _write_array(group, "distance_m", road.edges_m[:-1])
    _write_array(group, "speed_m_s", table.speed_m_s)
    _write_array(group, "w_prime_j", table.w_prime_j)
    sheet = len(table.speed_m_s), len(table.w_prime_j)
    modes = group.create_dataset(
        "mode", (len(table.sheets), *sheet), "u1", chunks=(1, *sheet), compression="gzip"
    )
    modes.attrs.update(units=_MODES, axes=_AXES, crc32=isal_zlib.crc32(b"".join(table.sheets)))
    for cell, deflated in enumerate(table.sheets):
        modes.id.write_direct_chunk((cell, 0, 0), deflated)


def _member(group: h5py.Group, name: str, kind: type = h5py.Dataset) -> Any:
    key = f"{group.name}/{name}".lstrip("/")
    _require(isinstance(group.get(name), kind), f"{key} is missing.")
    _require(
        getattr(group[name], "size", 0) <= _MAX_VALUES or key == "four_mode/mode", f"{key} is too large."
    )
    return group[name]


def _figure(file: h5py.File, name: str, low: float, high: float) -> float:
    _require(isinstance(file.attrs.get(name), np.number), f"{name} is missing, or is not a number.")
    require_range(name, float(file.attrs[name]), low, high)
    return float(file.attrs[name])


def _read_json(group: h5py.Group, name: str) -> Any:
    text = _member(group, name)[()]
    try:
        return json.loads(text)
    except (TypeError, ValueError) as error:
        raise InputError(f"{group[name].name.lstrip('/')} is not whole JSON.") from error


def _read_part(file: h5py.File, name: str, kind: type) -> dict[str, Any]:
    group = _member(file, name, h5py.Group)
    facts = _read_json(group, "facts") if kind in (Course, Road) or "facts" in group else {}
    _require(isinstance(facts, dict), f"{name}/facts is not a set of named values.")
    values = {key: tuple(fact) if isinstance(fact, list) else fact for key, fact in facts.items()}
    for field in fields(kind):
        if field.name in group or (field.default is MISSING and field.name not in facts):
            values[field.name] = _member(group, field.name)[()]
        elif field.default is None:
            values.setdefault(field.name, None)
    return values


def _read_mode_table(group: h5py.Group, cells: int) -> ModeTable:
    modes, speeds, levels = (_member(group, name) for name in ("mode", "speed_m_s", "w_prime_j"))
    sheet = speeds.size, levels.size
    _require(
        (modes.shape, modes.chunks) == ((cells, *sheet), (1, *sheet)), "four_mode/mode has the wrong shape."
    )
    sheets = [modes.id.read_direct_chunk((cell, 0, 0))[1] for cell in range(cells)]
    _require(
        isal_zlib.crc32(b"".join(sheets)) == modes.attrs.get("crc32"), "four_mode/mode fails its checksum."
    )
    return ModeTable(speeds[()], levels[()], sheets)


def _read_policy(file: h5py.File) -> Policy:
    settings, road = (
        from_plain(Settings, _read_json(file, "settings")),
        Road(**_read_part(file, "road", Road)),
    )
    parts = _read_part(file, "tables", Tables)
    if settings.method == "four-mode":
        parts["four_mode"] = _read_mode_table(_member(file, "four_mode", h5py.Group), len(road.grade))
    warnings = _read_json(file, "warnings")
    _require(isinstance(warnings, list), "warnings is not a list.")
    figures: dict[str, Any] = {name: _figure(file, name, *limits) for name, limits in _FIGURES.items()}
    policy = Policy(
        from_plain(Course, _read_part(file, "course", Course)),
        from_plain(Rider, _read_json(file, "rider")),
        settings,
        road,
        Tables(**parts),
        **figures,
        warnings=tuple(map(str, warnings)),
        pacing=None if settings.plan_style == "limit" else Pacing(**_read_part(file, "pacing", Pacing)),
    )
    # The stored plan is the promise that was made, and opening it needs no kernel.
    policy.promising(Plan(**_read_part(file, "plan", Plan)))
    require_used(json.loads(file.attrs.get("uses", "[]")), **_optional_parts(policy))
    _check_fit(policy)
    return policy


def _check_fit(policy: Policy) -> None:
    """Each part has checked itself. The kernels check no index, so the parts must also agree."""
    tables, plan, full_j = policy.tables, policy.plan, policy.planned_rider.w_prime_j
    tables.check(len(policy.hold_edges_m) - 1)
    if policy.pacing:
        policy.pacing.check(len(policy.hold_edges_m) - 1, full_j, policy.settings.max_power_w)
    _require(tables.w_prime_j[-1] == full_j, "tables/w_prime_j does not end at the rider's W′.")
    _require(
        np.array_equal(plan.distance_m, policy.hold_edges_m), "plan/distance_m is not at the road's holds."
    )
    _require(
        0 <= plan.w_prime_j.min() <= plan.w_prime_j.max() <= full_j + 1, "plan/w_prime_j is out of range."
    )
    _require(
        plan.target_w.max() <= (policy.settings.max_power_w or np.inf) + 0.01,
        "plan/target_w is above settings.max_power_w.",
    )
    _require(plan.speed_m_s.max() <= policy.road.speed_limit_m_s.max() + 1, "plan/speed_m_s is out of range.")
    mean_m_s = np.diff(plan.distance_m) / np.maximum(np.diff(plan.time_s), 1e-9)
    _require(0.1 < mean_m_s.min() <= mean_m_s.max() < 50, "plan/time_s does not fit the distances.")


def _require(holds: bool | np.bool_, cause: str) -> None:
    if not holds:
        raise InputError(cause)
