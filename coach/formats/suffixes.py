"""The usual suffixes of what Derny reads, for file dialogs and for looking through folders.

A file that is asked for by name is told by its content, whatever its suffix.
"""

_EITHER = (".fit", ".gpx", ".tcx", ".csv", ".tsv", ".xlsx")
RIDE_SUFFIXES = (*_EITHER, ".pwx", ".hrm", ".3dp", ".txt", ".jsonl")
COURSE_SUFFIXES = (*_EITHER, ".kml", ".kmz", ".geojson", ".json", ".crs", ".3dc", ".rmc", ".derny")
PACKED_SUFFIXES = (".gz", ".zip")


def patterns(*groups: tuple[str, ...]) -> str:
    """`*.fit *.gpx …`, with the packed forms, as a file dialog's filter lists them."""
    suffixes = [suffix for group in (*groups, PACKED_SUFFIXES) for suffix in group]
    return " ".join(f"*{suffix}" for suffix in dict.fromkeys(suffixes))
