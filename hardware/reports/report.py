"""What a device check saw, and its file: JSON, with one packet or reading to a line."""

import json
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from hardware.errors import DeviceError
from hardware.reading import Reading
from hardware.traffic import Packet, Way

FORMAT, VERSION = "derny-check", 1
# A check of two minutes makes under 1 MB.
MOST_BYTES = 20_000_000
_STORED = ("time_s", "power_w", "speed_m_s", "distance_m", "cadence_rpm", "heart_rate_bpm")

Seconds = Annotated[float, Field(ge=0, le=86400)]
Value = Annotated[float, Field(ge=0, le=1e15)] | None


@dataclass
class Report:
    """Times count from the start of the check."""

    # The kind of source, and the ANT+ sensors that were named.
    source: str
    sensors: tuple[int, ...] = ()
    # When each step that was gone through began and ended.
    steps: dict[str, tuple[Seconds, Seconds]] = field(default_factory=dict)
    # Whether Derny was to set the load, and the load that it asked for, if it could.
    wants_load: bool = False
    load_w: Value = None
    # The source's last fault, as a key and in words, and all its warnings.
    reason: str = ""
    trouble: str = ""
    warnings: list[str] = field(default_factory=list)
    # The rider's answers. None where they gave none.
    numbers_match: bool | None = None
    felt_load: bool | None = None
    stopped: bool = False
    readings: list[Reading] = field(default_factory=list)
    traffic: list[Packet] = field(default_factory=list)


def report_text(report: Report, about: dict[str, Any]) -> str:
    """`about` is for the people who read it, and is not read back."""
    tables = {
        "readings": [[asdict(reading)[name] for name in _STORED] for reading in report.readings],
        "traffic": [[p.time_s, p.way, p.channel, p.data.hex(" ")] for p in report.traffic],
    }
    head = {"format": FORMAT, "version": VERSION, **about}
    head |= {part.name: getattr(report, part.name) for part in fields(report) if part.name not in tables}
    parts = [f'"{key}": {json.dumps(value)}' for key, value in head.items()]
    parts += [f'"{key}": [\n' + ",\n".join(map(json.dumps, rows)) + "\n]" for key, rows in tables.items()]
    return "{\n" + ",\n".join(parts) + "\n}\n"


def load_report(path: Path) -> Report:
    def refusal(why: str) -> DeviceError:
        return DeviceError("report", f"{path} {why}")

    if not path.is_file():
        raise refusal("is not a file. Name a report that `derny check` wrote.")
    if path.stat().st_size > MOST_BYTES:
        raise refusal(f"is over {MOST_BYTES // 10**6} MB, so it is not a report of `derny check`.")
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != FORMAT:
            raise ValueError(stored["format"])
        if stored["version"] > VERSION:
            raise refusal("is from a newer Derny. Update Derny to open it.")
        readings = TypeAdapter(list[tuple[Seconds, Value, Value, Value, Value, Value]])
        traffic = TypeAdapter(list[tuple[Seconds, Way, str, str]])
        rows, packets = (
            readings.validate_python(stored["readings"]),
            traffic.validate_python(stored["traffic"]),
        )
        report = TypeAdapter(Report).validate_python(stored | {"readings": [], "traffic": []})
        report.readings = [Reading(*row) for row in rows]
        report.traffic = [Packet(time_s, way, bytes.fromhex(data), to) for time_s, way, to, data in packets]
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise refusal("is not a whole report of `derny check`. Copy it again, or check again.") from error
    return report
