"""Rider files: TOML in which only the mass and CP, or FTP, are required."""

import difflib
import re
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from assets import built_in_riders
from coach.files.content import blaming
from coach.files.text import one_line, read_text
from coach.formats.built_in import locate
from coach.units import MILE_M, POUND_KG
from policies.atomic import replacing
from policies.bike import BIKE_PRESETS, Bike
from policies.errors import InputError
from policies.policy_signature import is_policy
from policies.rider import TYPICAL_ENDURANCE_EXPONENT, Origin, OtherBike, Recovery, Rider, assumed_rider

VERSION = 1
_MAX_CHARACTERS = 100_000
_EXAMPLE = "A rider file is TOML, with at least the lines mass_kg = 72 and cp_w = 280."


def _no_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    return value


_Number = Annotated[float, BeforeValidator(_no_truth_value)]
_AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
_OneOrMore = BeforeValidator(lambda value: [value] if isinstance(value, int) else value)


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class _Recovery(_Section):
    model: Annotated[Literal["skiba", "linear"] | None, _AnyCase] = None
    a: _Number | None = None
    b_w: _Number | None = None


class _MaxPower(_Section):
    alpha_per_s: _Number | None = None
    alpha_cadence_rpm_per_j: _Number | None = None
    fatigued_cadence_rpm: _Number | None = None


class _Bike(_Section):
    name: str = ""
    preset: Annotated[str | None, _AnyCase] = None
    mass_kg: _Number | None = None
    cda_m2: _Number | None = None
    crr: _Number | None = None
    drivetrain_efficiency: _Number | None = None
    wheel_radius_m: _Number | None = None
    wheel_inertia_kg_m2: _Number | None = None
    chainrings: Annotated[tuple[int, ...] | None, _OneOrMore] = None
    sprockets: Annotated[tuple[int, ...] | None, _OneOrMore] = None


class _Origin(_Section):
    kind: Annotated[Literal["measured", "entered", "assumed"], _AnyCase]
    when: str | date = ""
    source: str = ""
    low: _Number | None = None
    high: _Number | None = None


class _OtherBike(_Bike):
    origins: dict[str, _Origin] = {}


class _RiderFile(_Section):
    version: int = VERSION
    name: str = ""
    mass_kg: _Number | None = None
    mass_lb: _Number | None = None
    cp_w: _Number | None = None
    ftp_w: _Number | None = None
    w_prime_j: _Number | None = None
    w_prime_kj: _Number | None = None
    sprint_w: _Number | None = None
    p_get_w: _Number | None = None
    endurance_exponent: _Number = TYPICAL_ENDURANCE_EXPONENT
    top_speed_kmh: _Number | None = None
    top_speed_mph: _Number | None = None
    recovery: _Recovery = _Recovery()
    max_power: _MaxPower = _MaxPower()
    bike: _Bike = _Bike()
    other_bikes: list[_OtherBike] = []
    origins: dict[str, _Origin] = {}


_SECTIONS: dict[str, type[_Section]] = {
    "": _RiderFile,
    "recovery": _Recovery,
    "max_power": _MaxPower,
    "bike": _Bike,
    "other_bikes": _OtherBike,
}
# What riders call these, too far from the key for a match by spelling.
_OTHER_WORDS = {"weight": "mass_kg", "awc": "w_prime_j", "critical": "cp_w", "threshold": "ftp_w"}


def load_rider(name_or_path: str | Path) -> Rider:
    """Read a rider file (TOML), or a built-in rider such as "subject-14".

    Raises InputError, which names the file, the cause and the way out.
    """
    path = locate(name_or_path, built_in_riders(), "rider")
    text = "" if is_policy(path) else read_text(path)
    with blaming(path):
        return _rider(_validated(_parsed(text)), path.stem)


def save_rider(rider: Rider, path: Path | str) -> None:
    """Write a rider file that `load_rider` reads, with every bike and the origin of each value.

    Raises InputError if the file cannot be written, and leaves any old one whole.
    """
    document = {
        "version": VERSION,
        "name": rider.name,
        "mass_kg": rider.mass_kg,
        "cp_w": rider.cp_w,
        "ftp_w": rider.ftp_w,
        "endurance_exponent": rider.endurance_exponent,
        "w_prime_j": rider.w_prime_j,
        "p_get_w": rider.p_get_w,
        "top_speed_kmh": round(rider.top_speed_m_s * 3.6, 9),
        "recovery": asdict(rider.recovery),
        "max_power": asdict(rider.max_power),
        "bike": asdict(rider.bike) | {"name": rider.bike_name},
        "other_bikes": [
            asdict(one.bike) | {"name": one.name, "origins": _written(one.origins)}
            for one in rider.other_bikes
        ],
        "origins": _written(rider.origins),
    }
    # Through the schema, so that only what can be read back is written, and as plain numbers.
    checked = _RiderFile.model_validate(document).model_dump(exclude_defaults=True)
    with replacing(Path(path)) as draft:
        draft.write_text(tomli_w.dumps({"version": VERSION} | checked), encoding="utf-8")


def _written(origins: Mapping[str, Origin]) -> dict[str, Any]:
    return {key: asdict(origin) for key, origin in sorted(origins.items())}


def looks_like_rider(text: str) -> bool:
    keys = r"(?im)^[ \t]*(mass_kg|mass_lb|cp_w|ftp_w|w_prime_j)[ \t]*="
    return re.search(keys, text[:_MAX_CHARACTERS]) is not None


def _parsed(text: str) -> dict[str, Any]:
    if not text or len(text) > _MAX_CHARACTERS or text.lstrip().startswith("<"):
        raise InputError(f"This is not a rider file. {_EXAMPLE}")
    try:
        return _lower_keys(tomllib.loads(text))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        if not looks_like_rider(text):
            raise InputError(f"This is not a rider file. {_EXAMPLE}") from error
        at = re.search(r"at line (\d+)", str(error))
        line = text.rstrip().split("\n")[: int(at[1]) if at else None][-1]
        raise InputError(
            f"This is not valid TOML: {error}, in {one_line(line)!r}. Write each line as key = value, "
            "numbers with a decimal point and no unit, and names in straight quotes: "
            'crr = 0.004, name = "Ana".'
        ) from error


def _lower_keys(table: Any) -> Any:
    if not isinstance(table, dict):
        return list(map(_lower_keys, table)) if isinstance(table, list) else table
    lowered = {}
    for key, value in table.items():
        if key.lower() in lowered:
            raise InputError(f"{key.lower()} is given twice. Remove one.")
        lowered[key.lower()] = _lower_keys(value)
    return lowered


def _validated(document: dict[str, Any]) -> _RiderFile:
    version = document.get("version")
    if re.fullmatch(r"\d{1,9}(\.\d+)?", str(version)) and float(str(version)) > VERSION:
        raise InputError(
            f"This rider file has version {version}, from a newer Derny; this one reads up to version "
            f"{VERSION}. Update Derny."
        )
    try:
        return _RiderFile.model_validate(document)
    except ValidationError as error:
        raise InputError(" ".join(_complaint(fault) for fault in error.errors()[:5])) from error


def _complaint(fault: Mapping[str, Any]) -> str:
    place = [part for part in fault["loc"] if isinstance(part, str)]
    key = one_line(".".join(place))
    if fault["type"] == "extra_forbidden":
        return f"There is no key {key}. {_suggestion('.'.join(place[:-1]), place[-1])}"
    if fault["type"] == "missing":
        return f"{key} is missing. Add it."
    if key == "other_bikes":
        return "other_bikes must be sections: write [[other_bikes]] on a line above each bike's keys."
    if fault["type"] in ("model_type", "dict_type"):
        return f"{key} must be a section: write [{key}] on a line, and its keys below."
    cause = fault["msg"].removeprefix("Value error, ").replace("Input", "it").partition(", unable")[0]
    return f"{key} is {one_line(repr(fault['input']))}, but {cause.replace('tuple', 'list')}."


def _suggestion(section: str, key: str) -> str:
    here = list(_SECTIONS.get(section, _Origin).model_fields)
    for name, other in _SECTIONS.items():
        if key in other.model_fields:
            return f"Move {key} " + (f"under [{name}]." if name else "to the top, above any [section].")
    meant = [known for word, known in _OTHER_WORDS.items() if word in key and known in here]
    meant += [known for known in here if known.startswith(f"{key}_")]
    meant += difflib.get_close_matches(key, here)
    meant += [f"{known}, under [bike]" for known in _Bike.model_fields if known.startswith(f"{key}_")]
    return f"Did you mean {meant[0]}?" if meant else f"The keys here are {', '.join(here)}."


def _either(file: _RiderFile, key: str, other_key: str, other_unit: float) -> float | None:
    """A value that may be given in either of two units, in the first of them."""
    value, other = getattr(file, key), getattr(file, other_key)
    if value is not None and other is not None:
        raise InputError(f"Both {key} and {other_key} are given. Remove one.")
    return value if other is None else other * other_unit


def _rider(file: _RiderFile, default_name: str) -> Rider:
    mass_kg = _either(file, "mass_kg", "mass_lb", POUND_KG)
    cp_w = file.ftp_w if file.cp_w is None else file.cp_w
    if mass_kg is None or cp_w is None:
        raise InputError(f"{'mass_kg' if mass_kg is None else 'cp_w (or ftp_w)'} is missing. {_EXAMPLE}")
    w_prime_j = _either(file, "w_prime_j", "w_prime_kj", 1000)
    rider = assumed_rider(one_line(file.name) or default_name, mass_kg, cp_w, w_prime_j, file.sprint_w)

    max_power = file.max_power.model_dump(exclude_none=True)
    if file.sprint_w is not None and "alpha_per_s" in max_power:
        raise InputError("Both sprint_w and max_power.alpha_per_s are given, and say the same. Remove one.")
    origins = {
        key: origin
        for key, origin in rider.origins.items()
        if key.removeprefix("max_power.") not in max_power
    }
    if file.cp_w is None:
        origins["cp_w"] = Origin("assumed", source="taken to equal FTP")
    bike = _bike(file.bike, file.origins)
    origins |= bike.origins

    line = file.recovery
    top_speed_kmh = _either(file, "top_speed_kmh", "top_speed_mph", MILE_M / 1000)
    return replace(
        rider,
        max_power=replace(rider.max_power, **max_power),
        recovery=Recovery(
            line.model or ("skiba" if line.a is None and line.b_w is None else "linear"), line.a, line.b_w
        ),
        bike=bike.bike,
        top_speed_m_s=rider.top_speed_m_s if top_speed_kmh is None else top_speed_kmh / 3.6,
        p_get_w=file.p_get_w,
        origins=origins,
        ftp_w=file.ftp_w,
        endurance_exponent=file.endurance_exponent,
        bike_name=bike.name,
        other_bikes=tuple(_bike(one, one.origins) for one in file.other_bikes),
    )


def _bike(section: _Bike, told: Mapping[str, _Origin]) -> OtherBike:
    """With the origins that are told, over those of the values that are left out."""
    given = section.model_dump(exclude_none=True, exclude={"preset", "name", "origins"})
    typical = ["mass_kg", "cda_m2", "crr", *["drivetrain_efficiency"] * bool(section.preset)]
    origins = {f"bike.{key}": Origin("assumed") for key in typical if key not in given}
    origins |= {
        key: Origin(one.kind, str(one.when), one.source, one.low, one.high) for key, one in told.items()
    }
    name = one_line(section.name)
    try:
        return OtherBike(name, replace(_preset(section.preset), **given), origins)
    except InputError as error:
        raise InputError(f"Of the bike “{name}”: {error}" if name else str(error)) from error


def _preset(name: str | None) -> Bike:
    if name is None:
        return Bike()
    bike = BIKE_PRESETS.get(re.sub("[ _]", "-", name))
    if bike is None:
        raise InputError(f"bike.preset is {one_line(name)!r}, but must be one of {', '.join(BIKE_PRESETS)}.")
    return bike
