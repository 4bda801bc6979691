"""Streaming the points out of an XML file, without building its tree."""

import html
import re
from collections.abc import Collection, Mapping, Sized
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from xml.parsers import expat

from coach.files.content import cut_off
from coach.files.limits import MAX_POINTS, NO_POINTS, require_points
from coach.formats.readers.numbers import numbers
from coach.formats.readers.times import read_times
from policies.arrays import Floats
from policies.errors import InputError

_PIECE = 1_000_000
_MAX_DEPTH = 100
_MAX_GROUPS = 10_000
_MAX_ELEMENTS_BETWEEN_POINTS = 500_000
_MAX_CHARACTERS_BETWEEN_POINTS = 10 * _PIECE
_CUT_OFF = {
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
    )
}
# Exporters forget to escape the & in "Out & back".
# One that is shortly followed by the end of a CDATA section is within it, and is already text.
_BARE_AMPERSAND = re.compile(r"&(?!#?\w{1,30};|(?:[^\[\]&]{0,200}+&){0,3}+[^\[\]&]{0,200}+\]\]>)")
# They also write HTML's entities, such as &nbsp;, and control characters out of a name.
_HTML_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[a-zA-Z]\w{0,29};")
_CONTROL = re.compile(r"[\x01-\x08\x0b\x0c\x0e-\x1f]")


@dataclass
class Group:
    """A track, route or activity. `details` holds its attributes and the text of its own children."""

    tag: str
    details: dict[str, str]
    points: list[list[str]] = field(default_factory=list)
    # The number of points before each of its segments.
    segments: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Dialect:
    """Tags in lower case and without a prefix. `values` gives the column of each tag or attribute."""

    groups: Collection[str]
    points: Collection[str]
    values: Mapping[str, str]
    segment: str = ""

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(self.values.values()))

    def columns(self, groups: list[Group]) -> tuple[dict[str, Floats], datetime | None, list[str]]:
        """The groups' points, one after another; the epoch of their times; and notes."""
        points = [point for group in groups for point in group.points]
        cells = {key: [point[index] for point in points] for index, key in enumerate(self.keys)}
        time_s, epoch, notes = read_times(cells.pop("time_s", [""] * len(points)))
        return {"time_s": time_s} | {key: numbers(texts) for key, texts in cells.items()}, epoch, notes

    def read(self, text: str) -> list[Group]:
        """The groups that hold any points."""
        collector = _Groups(self)
        parse(text, collector)
        return [group for group in collector.groups if group.points]


class Collector:
    """What gathers a file's points as its tags go by. It refuses XML that goes on and on without any."""

    def __init__(self) -> None:
        # The text since the last tag, and the tags that are open, in lower case and without a prefix.
        self.texts: list[str] = []
        self.open: list[str] = []
        self.points = self.since_point = 0

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def closed(self, tag: str) -> None:
        raise NotImplementedError

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.open.append(tag := _local(tag))
        self.texts.clear()
        self.since_point += 1
        if len(self.open) > _MAX_DEPTH or self.since_point > _MAX_ELEMENTS_BETWEEN_POINTS:
            raise InputError(NO_POINTS)
        self.opened(tag, attributes)

    def end(self, _: str) -> None:
        self.closed(self.open.pop())
        self.texts.clear()

    def count_points(self, more: int) -> None:
        self.points, self.since_point = self.points + more, 0
        require_points(self.points)

    @staticmethod
    def require_few(groups: Sized) -> None:
        if len(groups) > _MAX_GROUPS:
            raise InputError(f"The file holds over {_MAX_GROUPS:,} tracks. Export only the one you need.")


def parse(text: str, collector: Collector, max_between_points: int = _MAX_CHARACTERS_BETWEEN_POINTS) -> None:
    # No namespace processing: real files use prefixes that they never declare.
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = collector.start, collector.end
    parser.CharacterDataHandler = collector.texts.append
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse_declaration
    if text.count("&") > MAX_POINTS:
        raise InputError(NO_POINTS)
    # Blanks before the declaration are an error to XML, and common.
    start = last_point_at = text.index("<")
    skipped_lines = text.count("\n", 0, start)
    try:
        while start < len(text):
            # A piece ends before a tag, and so never inside an entity.
            end = text.find("<", start + _PIECE)
            end = len(text) if end < 0 else end
            if end - last_point_at > max_between_points:
                raise InputError(NO_POINTS)
            before = collector.points
            parser.Parse(_mended(text[start:end]), False)
            last_point_at = end if collector.points > before else last_point_at
            start = end
        parser.Parse("", True)
    except expat.ExpatError as error:
        if error.code in _CUT_OFF:
            raise cut_off("file") from error
        raise InputError(
            f"The XML is damaged on line {error.lineno + skipped_lines}: "
            f"{expat.ErrorString(error.code)}. Export the file again."
        ) from error


def root_tag(text: str) -> str | None:
    """The outermost tag, if the text is XML."""
    head = text[:100_000].lstrip()
    if not head.startswith("<"):
        return None
    if "<!ENTITY" in head:
        refuse_declaration()
    match = re.search(r"(?i)<(?:!doctype\s+)?([\w.:-]+)", re.sub(r"(?s)<!--.*?(-->|\Z)", "", head))
    return _local(match[1]) if match else ""


def _mended(xml: str) -> str:
    xml = _HTML_ENTITY.sub(lambda entity: html.escape(html.unescape(entity[0])), xml)
    return _CONTROL.sub(" ", _BARE_AMPERSAND.sub("&amp;", xml))


def refuse_declaration(*_: object) -> None:
    raise InputError(
        "The XML declares entities or attributes of its own, which no course or ride needs and which can be "
        "used to attack a computer. Export the file again from the program that made it."
    )


@lru_cache(maxsize=256)
def _local(tag: str) -> str:
    return tag.rpartition(":")[2].lower()


class _Groups(Collector):
    def __init__(self, dialect: Dialect) -> None:
        super().__init__()
        self.groups: list[Group] = []
        self._dialect = dialect
        self._width = len(dialect.keys)
        self._places = {tag: dialect.keys.index(key) for tag, key in dialect.values.items()}
        self._group: Group | None = None
        self._point: list[str] | None = None

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in self._dialect.groups:
            self._group = Group(tag, {_local(name): value for name, value in attributes.items()})
            self.groups.append(self._group)
            self.require_few(self.groups)
        elif self._group is None:
            return
        elif tag in self._dialect.points:
            self.count_points(1)
            self._point = [""] * self._width
            self._group.points.append(self._point)
            for name, value in attributes.items():
                if (place := self._places.get(name.lower())) is not None:
                    self._point[place] = value
        elif tag == self._dialect.segment:
            self._group.segments.append(len(self._group.points))

    def closed(self, tag: str) -> None:
        if self._point is not None:
            if (place := self._places.get(tag)) is not None:
                self._point[place] = "".join(self.texts).strip() or self._point[place]
            elif tag in self._dialect.points:
                self._point = None
        elif tag in self._dialect.groups:
            self._group = None
        elif self._group is not None and self.open[-1] == self._group.tag:
            self._group.details.setdefault(tag, "".join(self.texts).strip())
