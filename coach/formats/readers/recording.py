"""Derny's own recordings."""

from dataclasses import fields
from pathlib import Path

import numpy as np

from coach.formats.table import Table
from coach.recordings.recording import parse_recording


def read_recording(text: str, path: Path) -> Table:
    ride = parse_recording(text, path, strict=True).ride()
    values = {field.name: getattr(ride, field.name) for field in fields(ride)}
    columns = {key: column for key, column in values.items() if isinstance(column, np.ndarray)}
    return Table(
        "Derny recording",
        "ride",
        columns,
        ride.name,
        ride.started,
        indoors=True,
        notes=list(ride.notes),
        ride=ride,
    )
