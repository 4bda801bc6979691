"""Google Earth's KML: timed tracks, or else paths, or else the outline of a shape. Never pins."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from coach.files.limits import MAX_POINTS, require_points
from coach.formats.readers.lines import SENSORS, table_of_lines
from coach.formats.readers.numbers import numbers
from coach.formats.readers.times import read_times
from coach.formats.readers.xml_points import Collector, parse
from coach.formats.table import Table
from policies.arrays import Floats
from policies.errors import InputError

_SHAPES = ("track", "linestring", "linearring")
# A path's points are all in one element.
_MAX_PATH_CHARACTERS = 80 * MAX_POINTS
_SPACED_COMMA = re.compile(r" ?, ?")


@dataclass
class _Shape:
    tag: str
    name: str
    # Each as longitude,latitude and perhaps ,height.
    points: list[str] = field(default_factory=list)
    times: list[str] = field(default_factory=list)
    sensors: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    has_heights: bool = True


def read_kml(text: str) -> Table:
    collector = _Shapes()
    parse(text, collector, _MAX_PATH_CHARACTERS)
    drawn = [shape for shape in collector.shapes if len(shape.points) > 1]
    if not drawn:
        raise InputError(
            "The KML file only links to a map online. Export it again, with the route itself in it."
            if collector.linked
            else "The KML file holds no path and no track. Export the route, not only its pins."
        )
    best = min((shape.tag for shape in drawn), key=_SHAPES.index)
    shapes = [shape for shape in drawn if shape.tag == best]
    lines = [_columns(shape) for shape in shapes]
    epoch, notes = None, list[str]()
    for shape, line in zip(shapes, lines, strict=True):
        if shape.times:
            line["time_s"], epoch, notes = read_times(shape.times)
    name = shapes[0].name if len({shape.name for shape in shapes}) == 1 else ""
    return table_of_lines("KML", lines, name, epoch, notes)


def _columns(shape: _Shape) -> dict[str, Floats]:
    cells = [f"{point},,".split(",", 3) for point in shape.points]
    keys = ("longitude_deg", "latitude_deg", "elevation_m")[: 2 + shape.has_heights]
    columns = {key: numbers([row[place] for row in cells]) for place, key in enumerate(keys)}
    return columns | {key: numbers(values) for key, values in shape.sensors.items() if key}


class _Shapes(Collector):
    def __init__(self) -> None:
        super().__init__()
        self.shapes: list[_Shape] = []
        self.linked = False
        self._shape: _Shape | None = None
        self._name = self._sensor = ""

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _SHAPES:
            self._shape = _Shape(tag, self._name)
            self.shapes.append(self._shape)
            self.require_few(self.shapes)
        elif tag == "placemark":
            self._name = ""
        elif tag == "simplearraydata":
            self._sensor = SENSORS.get(next(iter(attributes.values()), "").lower(), "")
        elif tag == "networklink":
            self.linked = True

    def closed(self, tag: str) -> None:
        text, shape = "".join(self.texts).strip(), self._shape
        if shape is None:
            if tag == "name" and self.open[-1:] == ["placemark"]:
                self._name = text
        elif tag == shape.tag:
            self._shape = None
        elif tag == "coordinates":
            require_points(text.count(",") // 2)
            points = _SPACED_COMMA.sub(",", " ".join(text.split(None, 5 * MAX_POINTS))).split(
                None, MAX_POINTS
            )
            self.count_points(len(points))
            shape.points += points
        elif tag == "coord":
            self.count_points(1)
            shape.points.append(",".join(text.split(None, 3)))
        elif tag == "when":
            shape.times.append(text)
        elif tag == "value":
            # A track's sensors follow all its points, and are no sign of an endless file.
            self.since_point -= len(shape.sensors[self._sensor]) < len(shape.points)
            shape.sensors[self._sensor].append(text)
        elif tag == "altitudemode":
            shape.has_heights = not text.lower().startswith("relative")
