import gzip
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

from coach.formats.kinds import kind_of
from coach.formats.rides import load_ride
from coach.recordings.recording import load_recording
from policies.errors import InputError
from policies.rider import assumed_rider
from policies.w_prime import w_prime_trace
from tests.coach.formats.samples import (
    FIT_START_S,
    START,
    course_files,
    fit,
    fit_messages,
    ride_files,
    ride_rows,
    tcx,
)

RIDES = ride_files(60)
POWER_W = [row[3] for row in ride_rows(60)]
RIDER = assumed_rider("", 70, 250, 20_000)


def sheet(rows, headings="time_s,power_w,distance_m"):
    return headings + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("name", RIDES)
def test_every_format_gives_the_same_ride(saved, name):
    path = saved(RIDES[name])
    ride = load_ride(path)
    assert ride.time_s.tolist() == list(range(61))
    assert ride.power_w.tolist() == POWER_W
    assert ride.distance_m == pytest.approx(10 * ride.time_s, abs=0.01)
    assert ride.speed_m_s == pytest.approx(10, abs=0.01)
    assert name == "ride.txt" or ride.started.replace(tzinfo=START.tzinfo) == START
    assert (kind_of(path), ride.notes) == ("ride", ())


def test_a_recording_opens_as_it_was_ridden():
    path = Path(__file__).parents[2] / "stored" / "recording-1.jsonl"
    ride, recorded = load_ride(path), load_recording(path).ride()
    assert (kind_of(path), ride.indoors, ride.work_j) == ("ride", True, recorded.work_j)
    assert (ride.distance_m == recorded.distance_m).all()


def test_a_prefix_that_is_never_declared(saved):
    ride = load_ride(saved(RIDES["ride.tcx"].replace(b' xmlns:ns3="urn:t"', b"")))
    assert ride.power_w.tolist() == POWER_W


def test_blanks_before_the_xml_in_a_gzip(saved):
    assert load_ride(saved(gzip.compress(b"  \n   " + RIDES["ride.tcx"]))).duration_s == 60


@pytest.mark.parametrize(
    "spelling", ["%Y-%m-%dT%H:%M:%S.000+00:00", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p"]
)
def test_tcx_with_other_dates(saved, spelling):
    ride = load_ride(
        saved(tcx(ride_rows(9), lambda s: f"{START + timedelta(seconds=s):{spelling}}"), encoding="utf-16")
    )
    assert (ride.duration_s, ride.started.replace(tzinfo=START.tzinfo)) == (9, START)


def test_tcx_speed_in_km_h_and_decimal_watts(saved):
    ride = load_ride(saved(tcx([(at, 7.833 * at, "28.198634", "531.000000") for at in range(30)])))
    assert (ride.speed_m_s[5], ride.power_w[5]) == pytest.approx((7.833, 531), abs=0.01)
    assert "3.60 times" in ride.notes[0]


def test_imperial_computrainer_export(saved):
    text = '[USER DATA]\nms speed watts rpm hr miles\n\n"0","0.00","0","0","0","0.0000"\n'
    ride = load_ride(
        saved(text + '"3000","15.00","320","72","0","0.0100"\n', "A-B-2025-03-24-18-30-00.CDF.txt")
    )
    assert (ride.time_s[1], ride.speed_m_s[1], ride.distance_m[1]) == pytest.approx(
        (3, 6.706, 16.09), abs=0.01
    )
    assert (ride.started.hour, ride.heart_rate_bpm) == (18, None)


@pytest.mark.parametrize("order", "<>")
def test_fit_enhanced_fields_come_first(saved, order):
    rows = [(FIT_START_S, 3000, 0xFFFF, 8000, 1), (FIT_START_S + 1, 2**32 - 1, 3005, 9000, 1)]
    ride = load_ride(saved(fit(fit_messages(20, {253: "I", 78: "I", 2: "H", 73: "I", 6: "H"}, rows, order))))
    assert (*ride.elevation_m, *ride.speed_m_s) == (100, 101, 8, 9)


def test_fit_no_value_is_not_power(saved):
    rows = [(FIT_START_S + at, 0xFFFF) for at in range(3)]
    assert load_ride(saved(fit(fit_messages(20, {253: "I", 7: "H"}, rows)))).power_w is None
    assert load_ride(saved(sheet([(0, 65535, 0), (1, 65535, 9)]))).power_w is None


def test_fit_records_at_one_time_are_merged(saved):
    places = [
        fit_messages(20, {253: "I", 0: "i", 1: "i"}, [(FIT_START_S + at, 2**29 + at, 9)]) for at in (0, 1)
    ]
    powers = [fit_messages(20, {253: "I", 7: "H"}, [(FIT_START_S + at, 300 + at)]) for at in (0, 1)]
    ride = load_ride(saved(fit(places[0], powers[0], places[1], powers[1])))
    assert (*ride.power_w, *ride.latitude_deg) == pytest.approx((300, 301, 45, 45))


def test_fit_compressed_timestamps_and_chained_files(saved):
    first = fit_messages(20, {253: "I", 7: "H"}, [(FIT_START_S, 100)])
    headers = [0x80 | (FIT_START_S + at) % 32 for at in range(1, 71)]
    last = fit_messages(20, {253: "I", 7: "H"}, [(FIT_START_S + 71, 100)])
    content = fit(first, fit_messages(20, {7: "H"}, [(100,)] * 70, headers=headers)) + fit(last)
    ride = load_ride(saved(content))
    assert (ride.time_s.tolist(), ride.notes) == (list(range(72)), ())


def test_only_the_cycling_of_a_triathlon(saved):
    records = fit_messages(20, {253: "I", 5: "I"}, [(FIT_START_S + at, 500 * at) for at in range(100)])
    legs = [(FIT_START_S, 5, 19_000), (FIT_START_S + 20, 2, 50_000), (FIT_START_S + 71, 1, 28_000)]
    ride = load_ride(saved(fit(records, fit_messages(18, {2: "I", 5: "B", 7: "I"}, legs))))
    assert (ride.duration_s, ride.distance_m[-1]) == (50, 250)
    assert "Only the cycling" in ride.notes[0]


@pytest.mark.parametrize(
    ("sport", "kind", "offset_s", "told"),
    [
        (2, 7, 7200, ("cycling", False, 12)),
        (2, 58, -12_600, ("cycling", True, 6)),
        (1, 0, 0, ("running", False, 10)),
    ],
)
def test_fit_tells_its_sport_and_the_riders_clock(saved, sport, kind, offset_s, told):
    records = fit_messages(20, {253: "I", 7: "H"}, [(FIT_START_S + at, 200) for at in range(9)])
    session = fit_messages(18, {5: "B", 6: "B"}, [(sport, kind)])
    activity = fit_messages(34, {253: "I", 5: "I"}, [(FIT_START_S + 9, FIT_START_S + 9 + offset_s)])
    ride = load_ride(saved(fit(records, session, activity)))
    assert (ride.sport, ride.indoors, ride.started_locally.hour) == told
    assert (ride.started.isoformat(), ride.utc_offset_s) == (START.isoformat(), offset_s)


def test_gpx_tells_its_sport_and_the_riders_clock(saved):
    text = RIDES["ride.gpx"].replace(b"<trk>", b"<trk><type>VirtualRide</type>").replace(b"Z<", b"+02:00<")
    ride = load_ride(saved(text))
    assert (ride.sport, ride.indoors, ride.started.hour, ride.started_locally.hour) == (
        "cycling",
        True,
        8,
        10,
    )
    assert load_ride(saved(RIDES["ride.gpx"])).utc_offset_s is None


def test_a_flipped_bit_in_fit_is_reported(saved):
    content = bytearray(RIDES["ride.fit"])
    content[-4] ^= 1
    assert "checksum" in load_ride(saved(bytes(content))).notes[0]


def test_spikes_go_and_sprints_stay(saved):
    power_w = [200, 47_140, 220, 200, 1900, 200, 900, 1700, 1650, 1200]
    ride = load_ride(saved(sheet(enumerate(power_w), "time_s,power_w")))
    assert ride.power_w.tolist() == [200, 210, 220, 200, 200, 200, 900, 1700, 1650, 1200]
    assert "2 power spikes of up to 47,140 W" in ride.notes[0]


@pytest.mark.parametrize(
    ("times", "duration_s", "note"),
    [
        ([0, 1, 2, 3, 4, 2.5, 3.5, 5, 6], 6, "left out 2 samples"),
        ([3600, 3601, 3602, 3, 4, 5, 6], 6, "clock jumped 1 time"),
        ([0, 1, 2, 5003, 5004, 5, 6, 7], 7, "clock jumped 2 times"),
        ([0, 1e8, 1e8 + 1, 1e8 + 2], 3, "clock jumped 1 time"),
        ([4, 3, 2, 1, 0], 4, "turned round"),
    ],
)
def test_time_that_misbehaves(saved, times, duration_s, note):
    ride = load_ride(saved(sheet([(at, 200) for at in times], "time_s,power_w")))
    assert (ride.duration_s, ride.work_j) == (duration_s, 200 * duration_s)
    assert note in ride.notes[0]


@pytest.mark.parametrize("step_s", [0.25, 1, 4, 20])
def test_work_and_w_prime_do_not_depend_on_the_sampling(saved, step_s):
    rows = [(at, 350 if at <= 60 else 0) for at in np.arange(0, 660.1, step_s)]
    ride = load_ride(saved(sheet(rows, "time_s,power_w")))
    left_j, _ = w_prime_trace(RIDER, ride.time_s, ride.power_w)
    assert (ride.work_j, ride.notes) == (21_000, ())
    assert left_j[ride.time_s == 60] == pytest.approx(14_000, abs=300)
    assert 19_900 < left_j[-1] <= left_j.max() <= 20_000


@pytest.mark.parametrize(
    ("moved_m", "left_j", "note"), [(5, 19_800, "1 stop (5:00)"), (3000, 13_900, "1 gap")]
)
def test_a_stop_recovers_and_a_dropout_does_not(saved, moved_m, left_j, note):
    rows = [(at, 350, 10 * at) for at in range(61)] + [(360, 350, 600 + moved_m)]
    ride = load_ride(saved(sheet(rows)))
    assert w_prime_trace(RIDER, ride.time_s, ride.power_w)[0][-1] == pytest.approx(left_j, abs=300)
    assert (ride.duration_s, ride.work_j) == (360, 61 * 350)
    assert ride.notes[0].startswith(note) and ride.pauses_s == ((60, 360),)


@pytest.mark.parametrize(
    "stored",
    [
        [5000, 5010, 5020, 5030, 5040, 5050, 5060],
        [0, 10, 20, 30, 0, 10, 20],
        [5000, 5010, 5020, 0, 0, 5050, 5060],
        [0, 10, 20, 90_000, 40, 50, 60],
        [0, 10, "", "", 40, 50, 60],
    ],
)
def test_distance_starts_at_zero_and_survives_resets(saved, stored):
    ride = load_ride(saved(sheet([(at, 200, at_m) for at, at_m in enumerate(stored)])))
    assert ride.distance_m == pytest.approx(10 * ride.time_s)


def test_no_distance(saved):
    assert load_ride(saved(sheet([(0, 200, 0), (1, 200, 0)]))).distance_m is None
    ride = load_ride(saved(sheet([(at, 36) for at in range(9)], "time_s,speed_kmh")))
    assert ride.distance_m[-1] == pytest.approx(80)


@pytest.mark.parametrize("name", [name for name in RIDES if name != "ride.csv"])
def test_a_cut_off_ride_is_refused(saved, name):
    with pytest.raises(InputError, match="cut off"):
        load_ride(saved(RIDES[name][:-9]))


@pytest.mark.parametrize("rest", [b"", b"\xff" * 500])
def test_a_fit_file_that_a_crash_left_open_is_read_as_far_as_it_goes(saved, rest):
    whole = RIDES["ride.fit"]
    ride = load_ride(saved(whole[:4] + bytes(4) + whole[8 : -2 if rest else -9] + rest))
    assert ride.duration_s == load_ride(saved(whole)).duration_s - (not rest)
    assert "never closed" in ride.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (course_files()["hill.gpx"], "no times"),
        (fit(file_type=5), "workout"),
        (sheet([(5, 200, 0), (5, 200, 9)]), "only one moment"),
        (sheet([(80_000 * day, 200, 0) for day in range(9)]), "over the limit of 7"),
        (b"\x89HDF\r\n\x1a\n", "policy"),
    ],
    ids=range(5),
)
def test_what_is_no_ride(saved, content, message):
    with pytest.raises(InputError, match=message):
        load_ride(saved(content))


@pytest.mark.parametrize("day", ["1970-01-01", "1899-12-30", "0001-01-01"])
def test_a_clock_that_was_never_set_gives_no_date(saved, day):
    ride = load_ride(saved(sheet([[f"{day}T00:00:0{s}", 200] for s in range(5)], "time,power_w")))
    assert (ride.duration_s, ride.started) == (4, None)
