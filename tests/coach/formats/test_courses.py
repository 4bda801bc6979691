import gzip

import numpy as np
import pytest

from assets import built_in_courses
from coach.formats.courses import load_course
from coach.formats.kinds import kind_of
from policies.errors import InputError
from tests.coach.formats.samples import course_3d, course_files, crs, gpx, point, ride_files, track, zipped

COURSES = course_files()
RIDES = ride_files(60)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: zipped({"inside": content})])
@pytest.mark.parametrize("name", COURSES)
def test_every_format_is_told_by_content_and_gives_the_same_hill(saved, name, pack):
    path = saved(pack(COURSES[name]))
    course = load_course(path)
    assert course.distance_m == pytest.approx([0, 1000, 1500, 1750], abs=0.02)
    assert course.elevation_m == pytest.approx([0, 0, 30, 20], abs=0.01)
    assert (kind_of(path), course.warnings) == ("course", ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("name", ["hill.gpx", "hill.csv", "hill.crs", "hill.tcx"])
def test_encodings_newlines_and_letter_case(saved, name, encoding):
    text = (
        COURSES[name].decode().replace("\n", "\r\n\r\n").swapcase().replace("<?XML VERSION", "<?xml version")
    )
    course = load_course(saved(text.replace(" ENCODING", " encoding"), encoding=encoding))
    assert (round(course.length_m), course.elevation_m[-1]) == (1750, pytest.approx(20))


@pytest.mark.parametrize("name", RIDES)
def test_any_ride_gives_a_course(saved, name):
    assert load_course(saved(RIDES[name])).length_m == pytest.approx(600, abs=0.1)


def test_built_in_courses_open_without_warnings():
    assert [load_course(name).warnings for name in built_in_courses()] == [()] * len(built_in_courses())
    with pytest.raises(InputError, match=r"neither a file nor a built-in course.*flat-4k"):
        load_course("flat-5k")


def test_crs_rows_are_legs_and_english_is_miles(saved):
    course = load_course(saved(crs("1 0 10\n1 1 ; a hill\nLAP top\n\n1,0\t0,0\t-5", "units=English")))
    assert course.length_m == pytest.approx(4828.03, abs=0.01)
    assert course.elevation_m[-1] == pytest.approx(16.09, abs=0.01)
    assert course.headwind_m_s[:3] == pytest.approx([4.47, 0, -2.235], abs=0.001)
    assert not course.above_sea_level


@pytest.mark.parametrize(
    "rows", ["0,5;6,0;0\n1;0;0", "0.5,6.0,0\n1,0,0", "0.5, 6, 0\n1, 0", '"0,5"\t"6"\n1 0']
)
def test_crs_through_a_spreadsheet(saved, rows):
    course = load_course(saved(crs(rows)))
    assert (course.length_m, course.elevation_m[-1]) == pytest.approx((1500, 30))


def test_crs_of_running_totals_is_questioned(saved):
    course = load_course(saved(crs("\n".join(f"{km} 0 0" for km in range(1, 9)))))
    assert "distance so far" in course.warnings[0]


def test_crs_without_units_says_what_was_taken(saved):
    course = load_course(saved(crs("1 0 0", units="")))
    assert course.length_m == pytest.approx(1609.344) and "taken as miles" in course.warnings[0]


def test_3dc_wind(saved):
    course = load_course(saved(course_3d([(2, 500, 0, 0, 0)], wind_kmh=18)))
    assert course.headwind_m_s[0] == pytest.approx(5)


def test_a_route_without_a_track(saved):
    route = f"<wpt lat='50' lon='9'/><rte>{point(0, 5, 'rtept')}{point(1000, 5, 'rtept')}</rte>"
    assert load_course(saved(gpx(route))).length_m == pytest.approx(1000)


def test_the_same_line_as_route_and_track_counts_once(saved):
    route = f"<rte>{point(0, 5, 'rtept')}{point(1000, 5, 'rtept')}</rte>"
    assert load_course(saved(gpx(route + track([point(0, 5), point(1000, 5)])))).length_m == pytest.approx(
        1000
    )


@pytest.mark.parametrize(
    ("heights", "filled"),
    [((1000, None, 1002), (1000, 1001, 1002)), ((None, 1001, 1002), (1001, 1001, 1002))],
)
def test_missing_elevation_is_not_sea_level(saved, heights, filled):
    course = load_course(saved(gpx(track([point(100 * at, up) for at, up in enumerate(heights)]))), 0)
    assert (*course.elevation_m, course.length_m) == pytest.approx((*filled, 200))


@pytest.mark.parametrize("height", [None, 0])
def test_no_elevation_is_flat_with_a_warning(saved, height):
    course = load_course(saved(gpx(track([point(0, height), point(500, height)]))))
    assert not course.elevation_m.any() and not course.above_sea_level
    assert "no elevation" in course.warnings[0]


def test_empty_and_one_point_segments(saved):
    course = load_course(saved(gpx(track([], [point(0, 1)], [point(50, 1), point(50, 1), point(900, 1)]))))
    assert (course.length_m, course.warnings) == (pytest.approx(900), ())


def test_a_jump_between_tracks_is_named(saved):
    tracks = track([point(0, 1), point(500, 1)]) + track([point(12_500, 1), point(13_000, 1)])
    assert "At km 0.5 the route jumps 12.0 km" in load_course(saved(gpx(tracks))).warnings[1]


def test_positions_far_from_the_route_are_left_out(saved):
    points = [point(20 * at, 1) for at in range(51)]
    points[9:9] = [point(80_000, 1)]
    course = load_course(saved(gpx(track(['<trkpt lat="0" lon="0"/>', *points]))))
    assert course.length_m == pytest.approx(1000)
    assert "2 positions" in course.warnings[0]


def test_a_run_of_positions_on_another_continent_is_left_out(saved):
    points = [point(20 * at, 1) for at in range(51)]
    points[9:9] = [point(-3e6 + at, 1) for at in range(3)]
    assert load_course(saved(gpx(track(points)))).length_m == pytest.approx(1000)


@pytest.mark.parametrize(
    ("before_m", "after_m"), [([-5000], []), ([], [9000]), ([-3e6], [4e6]), ([-80_000] * 3, [])]
)
def test_far_off_first_and_last_positions_are_left_out(saved, before_m, after_m):
    points = [point(at_m, 1) for at_m in (*before_m, *range(0, 1001, 20), *after_m)]
    course = load_course(saved(gpx(track(points))))
    assert course.length_m == pytest.approx(1000)
    (warning,) = course.warnings
    assert f"Left out {len(before_m + after_m)} position" in warning


def test_a_planned_route_keeps_a_long_first_straight(saved):
    points = [point(at_m, 1) for at_m in (0, *range(3000, 3500, 20), *range(4500, 5001, 20))]
    assert load_course(saved(gpx(track(points)))).length_m == pytest.approx(5000)


def test_a_garmin_route_follows_its_road_and_not_only_its_turns(saved):
    road = f"<extensions>{point(300, tag='t:rpt')}{point(600, tag='t:rpt')}</extensions>"
    route = f"<rte>{point(0, 5, 'rtept', road)}{point(200, 5, 'rtept')}</rte>"
    assert load_course(saved(gpx(route))).length_m == pytest.approx(1000)


def test_heights_of_zero_before_a_fix_are_no_hill(saved):
    course = load_course(saved(gpx(track([point(10 * at, 300 * (at > 60)) for at in range(300)]))))
    assert course.elevation_m == pytest.approx(300)


def test_the_date_line_is_no_jump(saved):
    course = load_course(saved("lat,lon,ele\n0,179.995,1\n0,-179.995,1\n"))
    assert course.length_m == pytest.approx(1112, abs=1)


def test_coordinates_and_raw_heights_are_kept(saved):
    heights = 100 + np.random.default_rng(1).normal(0, 1, 200).round(1)
    path = saved(gpx(track([point(30 * at, up) for at, up in enumerate(heights)])))
    course, raw = load_course(path), load_course(path, 0)
    assert (course.raw_elevation_m == heights).all() and (raw.elevation_m == heights).all()
    assert (course.latitude_deg == raw.latitude_deg).all()
    assert course.elevation_m.std() < 0.6 * heights.std()


def test_names_are_text_on_one_line(saved):
    body = track([point(0, 1), point(99, 1)]).replace("<trk>", "<trk><name>Out&nbsp;& &lt;b>back\v峠</name>")
    assert load_course(saved(gpx(body))).name == "Out & <b>back 峠"
    assert load_course(saved(gzip.compress(COURSES["hill.csv"]), "My hill.csv.gz")).name == "My hill"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a course or a ride"),
        ("Dear coach,\nsee you at 9.", "not a course or a ride"),
        ("<!DOCTYPE html><html></html>", "web page"),
        (zipped({"a.gpx": "", "b.gpx": ""}), "holds 2 files"),
        (zipped({"[Content_Types].xml": ""}), "save the sheet as CSV"),
        (gzip.compress(COURSES["hill.gpx"])[:-20], "cut off"),
        (gpx("<wpt lat='1' lon='2'/>"), "no track and no route"),
        (gpx(track([point(0, 1)])), "neither distances nor coordinates"),
        (gpx("<trk>\n</rte>"), "damaged on line 4"),
        (crs("1 0 0", "UNITS = LEAGUES"), "kilometres or miles"),
        (crs("1 200\n2 250"), "workout"),
        (crs("1 0 0\nsteep"), "Line 6 is 'steep'"),
        (crs("0 200\n5 200", "UNITS = METRIC\nMINUTES WATTS"), "workout"),
        (crs("1000.1 0 0"), "over the limit of 1,000 km"),
        (course_3d([(2, 500, 0, 0, 0)], version=7), "version 7"),
        (course_3d([(2, np.nan, 0, 0, 0)]), "impossible length"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 35 else "",
)
def test_a_bad_file_is_named_with_its_fault(saved, content, message):
    with pytest.raises(InputError, match=rf"file\.dat: .*{message}"):
        load_course(saved(content))


@pytest.mark.parametrize("name", [key for key in COURSES if key != "hill.csv"])
def test_a_cut_off_course_is_refused(saved, name):
    with pytest.raises(InputError, match="cut off"):
        load_course(saved(COURSES[name][: len(COURSES[name]) * 3 // 4]))


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        load_course(tmp_path / "gone.gpx")
    with pytest.raises(InputError, match="folder"):
        load_course(tmp_path)


def test_a_dense_track_is_judged_by_a_sample_that_glitches_do_not_lengthen(tmp_path):
    path = tmp_path / "dense.gpx"
    path.write_text(gpx(track([point(10.1 * at, 100) for at in range(100_001)])), encoding="utf-8")
    with pytest.raises(InputError, match="at least 1,010 km long, over the limit of 1,000 km"):
        load_course(path)
    along_m = [at + (3e6 if at % 997 == 500 else 0) for at in range(100_001)]
    path.write_text(gpx(track([point(at_m, 100) for at_m in along_m])), encoding="utf-8")
    assert load_course(path).length_m == pytest.approx(100_000, rel=0.005)
