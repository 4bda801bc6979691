"""Telling a file's format by its content, and reading it."""

import re
from pathlib import Path

from coach.files.archives import ZIP
from coach.files.content import NOT_A_SHEET, read_content
from coach.files.text import decode, one_line
from coach.formats.edited_course import FORMAT as EDITED_COURSE
from coach.formats.readers.computrainer_export import is_computrainer_export, read_computrainer_export
from coach.formats.readers.course_3d import is_3dc, read_3dc, read_rmc
from coach.formats.readers.crs import is_crs, read_crs
from coach.formats.readers.fit import read_fit
from coach.formats.readers.fit_dump import is_fit_dump, read_fit_dump
from coach.formats.readers.fit_messages import is_fit
from coach.formats.readers.geojson import read_geojson
from coach.formats.readers.gpx import read_gpx
from coach.formats.readers.hrm import is_hrm, read_hrm
from coach.formats.readers.kml import read_kml
from coach.formats.readers.performance import is_3dp, read_3dp
from coach.formats.readers.pwx import read_pwx
from coach.formats.readers.recording import read_recording
from coach.formats.readers.sheet import UNKNOWN
from coach.formats.readers.spreadsheet import read_csv
from coach.formats.readers.tcx import read_tcx
from coach.formats.readers.workbook import read_workbook
from coach.formats.readers.xml_points import root_tag
from coach.formats.table import NotARide, Table
from coach.recordings.format import starts_a_recording
from coach.recordings.recording import without_zeros
from policies.errors import InputError
from policies.policy_signature import SIGNATURE

_XML_READERS = {
    "gpx": read_gpx,
    "trainingcenterdatabase": read_tcx,
    "rmx": read_rmc,
    "kml": read_kml,
    "pwx": read_pwx,
}
_OTHER_XML = {
    "html": "This is a web page, perhaps a site's log-in page. Download the file itself.",
    "workbook": NOT_A_SHEET,
    "workout_file": "This is a workout: it lists targets. Choose a course or a recorded ride.",
}


def read_table(path: Path) -> Table:
    return table_from(read_content(path), str(path))


def table_from(content: bytes, name: str) -> Table:
    """`name` is the file's, and stands in where the content names nothing."""
    path = Path(name)
    table = _read(content, path)
    file_name = path.stem if path.suffix.lower() not in (".gz", ".zip") else Path(path.stem).stem
    table.name = one_line(table.name) or one_line(file_name)
    return table


def _read(content: bytes, path: Path) -> Table:
    if is_fit(content):
        return read_fit(content)
    if is_3dp(content):
        return read_3dp(content)
    if is_3dc(content):
        return read_3dc(content)
    if content.startswith(ZIP):
        return read_workbook(content)
    if content.startswith(SIGNATURE):
        raise InputError("This is a policy (a saved plan), not a course or a ride. Choose one of those.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(NOT_A_SHEET)
    try:
        text = decode(without_zeros(content))
    except InputError as error:
        if path.suffix.lower() == ".3dp":
            raise InputError("This performance file is encrypted or damaged. Export it as text.") from error
        raise InputError(f"{UNKNOWN} If it is one of those, it is damaged: export it again.") from error
    del content

    if starts_a_recording(text):
        return read_recording(text, path)
    if f'"{EDITED_COURSE}"' in text[:100]:
        raise NotARide("This is an edited course, not a ride. Choose a recorded ride.")
    if re.match(r"\s*(\[\s*)?\{", text[:1000]):
        return read_geojson(text)
    if (root := root_tag(text)) is not None:
        if root not in _XML_READERS:
            raise InputError(_OTHER_XML.get(root, UNKNOWN))
        return _XML_READERS[root](text)
    # An export may hold a course too, so it comes first.
    if is_computrainer_export(text):
        return read_computrainer_export(text, path.name)
    if is_hrm(text):
        return read_hrm(text)
    if is_fit_dump(text):
        return read_fit_dump(text)
    return read_crs(text) if is_crs(text) else read_csv(text)
