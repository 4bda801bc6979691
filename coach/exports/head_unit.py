"""A plan for a head unit: a workout gives the targets, and a FIT course the map, with cues."""

from pathlib import Path

import numpy as np

from coach.exports.description import description
from coach.exports.fit_file import FitFile, fit_time_s, shortened
from coach.exports.steps import BY_TIME, most_w, step_words, whole_seconds
from coach.files.text import one_line
from coach.formats.readers.fit import SEMICIRCLES_PER_DEGREE
from policies.arrays import Floats
from policies.atomic import replacing
from policies.errors import InputError
from policies.plan import Plan
from policies.policy import Policy

# Smaller values are a percentage of FTP.
_WATTS_OFFSET = 1000
# A head unit beeps outside the band, so it must be wider than a rider's scatter.
_BAND_SHARE, _MIN_BAND_W = 0.04, 10
_NAME_BYTES = 31
_MAX_COURSE_POINTS = 10_000
_BY_DISTANCE = "Steps advance by distance ridden, so start the workout on the start line."


def write_workout(policy: Policy, steps: Plan, path: Path) -> list[str]:
    _write_fit_workout(policy, steps, path, "distance", np.diff(np.round(steps.distance_m * 100)))
    return [_BY_DISTANCE]


def write_timed_workout(policy: Policy, steps: Plan, path: Path) -> list[str]:
    _write_fit_workout(policy, steps, path, "time", 1000 * whole_seconds(steps))
    return [BY_TIME]


def _write_fit_workout(policy: Policy, steps: Plan, path: Path, ends_by: str, lengths: Floats) -> None:
    """`lengths` are in centimetres or in milliseconds."""
    low_w, high_w = _band_w(policy, steps)
    file = FitFile("workout", fit_time_s())
    file.add(
        "workout",
        sport="cycling",
        num_valid_steps=len(lengths),
        wkt_name=_name(policy),
        wkt_description=description(policy),
    )
    file.add(
        "workout_step",
        message_index=np.arange(len(lengths)),
        wkt_step_name=step_words(policy, steps),
        duration_type=ends_by,
        duration_value=lengths,
        target_type="power",
        target_value=0,
        custom_target_value_low=_WATTS_OFFSET + low_w,
        custom_target_value_high=_WATTS_OFFSET + high_w,
        intensity="active",
    )
    file.save(path)


def write_wahoo_plan(policy: Policy, steps: Plan, path: Path) -> list[str]:
    """With steps by distance, it has no DURATION."""
    name = _name(policy).replace("=", " ").strip() or "Derny"
    lines = [
        "=HEADER=",
        f"NAME={name}",
        "PLAN_TYPE=0",
        "WORKOUT_TYPE=0",
        f"DESCRIPTION={description(policy)}",
        "=STREAM=",
    ]
    lengths_m = np.diff(np.round(steps.distance_m))
    for words, low_w, high_w, length_m in zip(
        step_words(policy, steps), *_band_w(policy, steps), lengths_m, strict=True
    ):
        lines += ["=INTERVAL=", f"INTERVAL_NAME={words}", f"PWR_LO={low_w:.0f}", f"PWR_HI={high_w:.0f}"]
        lines.append(f"MESG_DISTANCE_M>={length_m:.0f}?EXIT")
    with replacing(path) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
    return [_BY_DISTANCE]


def _band_w(policy: Policy, steps: Plan) -> tuple[Floats, Floats]:
    """Centred on the target but for a max power, and above 0, which FIT would read as 1000% of FTP."""
    band_w = np.clip(steps.target_w - 1, 0, np.maximum(np.round(_BAND_SHARE * steps.target_w), _MIN_BAND_W))
    return np.maximum(steps.target_w - band_w, 1), np.clip(steps.target_w + band_w, 2, most_w(policy))


def write_course(policy: Policy, steps: Plan, path: Path) -> list[str]:
    road, plan = policy.road, policy.plan
    if road.latitude_deg is None or road.longitude_deg is None:
        raise InputError(
            f"{policy.course.name} has no coordinates, so it cannot be a FIT course. Export the FIT workout."
        )
    latitude, longitude = (
        road.latitude_deg * SEMICIRCLES_PER_DEGREE,
        road.longitude_deg * SEMICIRCLES_PER_DEGREE,
    )
    start_s = fit_time_s()
    # The planned times drive the head unit's virtual partner.
    time_s = start_s + np.interp(road.edges_m, plan.distance_m, plan.time_s)
    cues = np.array([road.cell_at(at_m + 1e-6) for at_m in steps.distance_m[:-1]])
    spaced = np.arange(0, len(time_s), -(-len(time_s) // _MAX_COURSE_POINTS))
    points = np.unique([*spaced, *cues, len(time_s) - 1])
    rise_m = np.diff(road.elevation_m)

    file = FitFile("course", start_s)
    file.add("course", sport="cycling", name=_name(policy))
    file.add(
        "lap",
        timestamp=time_s[-1],
        start_time=start_s,
        start_position_lat=latitude[0],
        start_position_long=longitude[0],
        end_position_lat=latitude[-1],
        end_position_long=longitude[-1],
        total_elapsed_time=plan.finish_time_s,
        total_timer_time=plan.finish_time_s,
        total_distance=road.length_m,
        total_ascent=rise_m.clip(0).sum(),
        total_descent=(-rise_m).clip(0).sum(),
    )
    file.add("event", timestamp=start_s, event="timer", event_type="start", event_group=0)
    file.add(
        "record",
        timestamp=time_s[points],
        position_lat=latitude[points],
        position_long=longitude[points],
        altitude=road.elevation_m[points],
        distance=road.edges_m[points],
    )
    file.add("event", timestamp=time_s[-1], event="timer", event_type="stop_disable_all", event_group=0)
    file.add(
        "course_point",
        message_index=np.arange(len(cues)),
        timestamp=time_s[cues],
        position_lat=latitude[cues],
        position_long=longitude[cues],
        distance=road.edges_m[cues],
        type="generic",
        name=step_words(policy, steps),
    )
    file.save(path)
    return []


def _name(policy: Policy) -> str:
    return shortened(one_line(policy.course.name), _NAME_BYTES) or "Derny"
