"""Telling a file's format by its content, and reading it."""

from pathlib import Path

from coach.files.content import NOT_A_SHEET, read_content
from coach.files.text import decode, one_line
from coach.formats.readers.computrainer_export import is_computrainer_export, read_computrainer_export
from coach.formats.readers.course_3d import is_3dc, read_3dc, read_rmc
from coach.formats.readers.crs import is_crs, read_crs
from coach.formats.readers.fit import read_fit
from coach.formats.readers.fit_messages import is_fit
from coach.formats.readers.gpx import read_gpx
from coach.formats.readers.performance import is_3dp, read_3dp
from coach.formats.readers.recording import read_recording
from coach.formats.readers.sheet import UNKNOWN
from coach.formats.readers.spreadsheet import read_csv
from coach.formats.readers.tcx import read_tcx
from coach.formats.readers.xml_points import root_tag
from coach.formats.table import Table
from coach.recordings.format import starts_a_recording
from coach.recordings.recording import without_zeros
from policies.errors import InputError
from policies.policy_signature import SIGNATURE

_XML_READERS = {"gpx": read_gpx, "trainingcenterdatabase": read_tcx, "rmx": read_rmc}
_OTHER_XML = {
    "html": "This is a web page, perhaps a site's log-in page. Download the file itself.",
    "kml": "This is KML, which Derny does not read. Export the route as GPX.",
    "pwx": "This is PWX, which Derny does not read. Export the ride as FIT or TCX.",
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
    if content.startswith(SIGNATURE):
        raise InputError("This is a policy, not a course or a ride. Choose one of those.")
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
    if text[:1000].lstrip().startswith("{"):
        raise InputError("This is JSON, which Derny does not read. Export it as GPX, FIT, TCX or CSV.")
    if (root := root_tag(text)) is not None:
        if root not in _XML_READERS:
            raise InputError(_OTHER_XML.get(root, UNKNOWN))
        return _XML_READERS[root](text)
    # An export may hold a course too, so it comes first.
    if is_computrainer_export(text):
        return read_computrainer_export(text, path.name)
    return read_crs(text) if is_crs(text) else read_csv(text)
