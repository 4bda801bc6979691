"""What a rider takes a plan to, the format that each takes, and how the file gets there."""

from dataclasses import dataclass
from pathlib import Path

from coach.exports.plans import PLAN_FORMATS
from coach.files.names import unused_path

# Beside the keys of PLAN_FORMATS: the whole policy, as `derny solve` writes it.
POLICY = "policy"
_POLICY_SUFFIX = ".h5"
_PRINT = "Print it at 100%, and cut out the strip for the stem."


@dataclass(frozen=True)
class Device:
    """`kind` is a key of PLAN_FORMATS, or POLICY."""

    name: str
    kind: str
    way_on: str


DEVICES = (
    Device("Garmin", "fit", "Plug the Garmin in, and copy the file to its Garmin/NewFiles folder."),
    Device("Garmin, route with cues", "fit-course", "Copy it to Garmin/NewFiles, and ride it as a course."),
    Device("Wahoo ELEMNT", "plan", "Plug the ELEMNT in, copy the file to its plans folder, and press Sync."),
    Device("Hammerhead Karoo", "fit-time", "Upload it to Workouts on the Hammerhead dashboard."),
    Device("Another head unit", "fit-time", "Import it as a workout, in the head unit's own app."),
    Device("Zwift", "zwo", "Copy it to the folder with your Zwift ID, in Documents/Zwift/Workouts."),
    Device("Another trainer app", "erg", "Import it as a workout."),
    Device("PerfPro, the course", "crs", "Load it as a course, so that the trainer and the plan agree."),
    Device("Printer, A4", "pdf", _PRINT),
    Device("Printer, US Letter", "pdf-letter", _PRINT),
    Device("Spreadsheet", "csv", "It has a row for every target of the plan, in metric units."),
    Device("Derny on another computer", POLICY, "Open it there. It holds the course and the rider too."),
)


def suffix_of(kind: str) -> str:
    return _POLICY_SUFFIX if kind == POLICY else PLAN_FORMATS[kind].suffix


def with_ending(path: Path, suffix: str) -> Path:
    """`path`, ending as `suffix` does, and not as another format does. A changed name replaces no file."""
    ending = _ending(suffix)
    if path.suffix.lower() == ending:
        return path
    others = {_ending(suffix_of(device.kind)) for device in DEVICES}
    return unused_path(path.with_name((path.stem if path.suffix.lower() in others else path.name) + ending))


def _ending(suffix: str) -> str:
    """What other programs go by: .fit, of .course.fit."""
    return suffix[suffix.rindex(".") :]
