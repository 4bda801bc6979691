"""What the formats that draw lines on a map have in common: GPX, KML and GeoJSON."""

from datetime import datetime

import numpy as np

from coach.formats.table import Table
from policies.arrays import Floats

# What such files call their sensors, in lower case.
SENSORS = {
    **dict.fromkeys(("power", "powers", "powerinwatts", "watts"), "power_w"),
    **dict.fromkeys(("hr", "heart", "heartrate", "heartrates", "heart_rate"), "heart_rate_bpm"),
    **dict.fromkeys(("cad", "cads", "cadence", "cadences"), "cadence_rpm"),
    **dict.fromkeys(("atemp", "atemps", "temp", "temperature"), "temperature_c"),
}


def table_of_lines(
    format_name: str, lines: list[dict[str, Floats]], name: str, epoch: datetime | None, notes: list[str]
) -> Table:
    """The lines, one after another. A sensor's column that is not as long as its line is left out."""
    sizes = [len(line["latitude_deg"]) for line in lines]
    columns = {
        key: np.concatenate(
            [
                line[key] if len(line.get(key, ())) == size else np.full(size, np.nan)
                for line, size in zip(lines, sizes, strict=True)
            ]
        )
        for key in dict.fromkeys(key for line in lines for key in line)
    }
    if len(lines) > 1:
        notes.append(f"The file holds {len(lines)} tracks or routes, which are joined in order.")
    # Route planners invent times, so only a sensor shows that somebody rode it.
    sensed = any(
        (columns[key] > 0).any() for key in columns.keys() & {"power_w", "heart_rate_bpm", "cadence_rpm"}
    )
    timed = len(np.unique(columns.get("time_s", []))) > 1
    joins = tuple(np.cumsum(sizes[:-1], dtype=int).tolist())
    return Table(
        format_name, "ride" if sensed and timed else "course", columns, name, epoch, joins=joins, notes=notes
    )
