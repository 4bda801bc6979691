"""GeoJSON: its lines, or else the outline of a shape. Never its points."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from coach.files.content import cut_off
from coach.files.limits import require_json_size
from coach.formats.readers.lines import SENSORS, table_of_lines
from coach.formats.readers.numbers import numbers
from coach.formats.readers.times import UNIX_EPOCH, read_times
from coach.formats.table import Table
from policies.arrays import Floats
from policies.errors import InputError

# GeoJSON has no place for times, so converters put them among the properties.
_TIMES = ("coordtimes", "times", "time", "timestamps")
_DAMAGED = "The GeoJSON is not laid out as its lines should be. Export it again."
# A line's kind of geometry, its points, and its properties.
_Line = tuple[str, list[Any], dict[str, Any]]


def read_geojson(text: str) -> Table:
    require_json_size(text.count("[") + text.count("{"), text.count(","))
    try:
        found = [
            line
            for line in _lines(json.loads(text, object_pairs_hook=_in_lower_case), {})
            if len(line[1]) > 1
        ]
        chosen = [line for line in found if line[0] != "polygon"] or found
        lines = [_positions(points) for _, points, _ in chosen]
    except json.JSONDecodeError as error:
        if not text.rstrip().endswith(("}", "]")) or error.pos >= len(text.rstrip()):
            raise cut_off("JSON file") from error
        raise InputError(
            f"The JSON is damaged on line {error.lineno}: {error.msg}. Export it again."
        ) from error
    except (TypeError, ValueError, LookupError, AttributeError, RecursionError) as error:
        raise InputError(_DAMAGED) from error
    if not lines:
        raise InputError(
            "This is JSON, but it holds no GeoJSON line. Export the route as a line, or as GPX, FIT or TCX."
        )
    if all((abs(line["longitude_deg"]) > 360).all() for line in lines):
        raise InputError("The coordinates are not in degrees. Export the route in WGS 84 (EPSG:4326).")

    epoch, notes = None, list[str]()
    for line, (_, _, properties) in zip(lines, chosen, strict=True):
        lists = {key: values for key, values in properties.items() if isinstance(values, list) and values}
        line |= {SENSORS[key]: numbers(_cells(lists[key])) for key in sorted(lists.keys() & SENSORS.keys())}
        if times := next((lists[key] for key in _TIMES if key in lists), None):
            if isinstance(times[0], str):
                line["time_s"], epoch, notes = read_times(_cells(times))
            else:
                stamps = numbers(_cells(times))
                line["time_s"], epoch = np.where(stamps > 1e11, stamps / 1000, stamps), UNIX_EPOCH
    name = chosen[0][2].get("name") if len(chosen) == 1 else ""
    return table_of_lines("GeoJSON", lines, name if isinstance(name, str) else "", epoch, notes)


def _in_lower_case(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key.lower(): value for key, value in pairs}


def _lines(part: Any, properties: dict[str, Any]) -> Iterator[_Line]:
    if isinstance(part, list):
        for each in part:
            yield from _lines(each, properties)
    elif isinstance(part, dict):
        if own := part.get("properties"):
            properties = own | (own.get("coordinateproperties") or {})
        for key in ("features", "geometry", "geometries"):
            yield from _lines(part.get(key), properties)
        kind = str(part.get("type")).lower()
        if kind == "linestring":
            yield kind, part["coordinates"], properties
        elif kind == "polygon":
            yield kind, part["coordinates"][0], properties
        elif kind == "multilinestring":
            lines = part["coordinates"]
            for place, points in enumerate(lines):
                # Each line has its own list of times, and of each sensor's values.
                shares = {
                    key: values[place]
                    for key, values in properties.items()
                    if isinstance(values, list) and len(values) == len(lines)
                }
                yield kind, points, properties | shares


def _positions(points: list[Any]) -> dict[str, Floats]:
    return {
        key: numbers(_cells([point[place] if place < max(2, len(point)) else None for point in points]))
        for place, key in enumerate(("longitude_deg", "latitude_deg", "elevation_m"))
    }


def _cells(values: list[Any]) -> list[str]:
    return [str(value) if isinstance(value, (int, float, str)) else "" for value in values]
