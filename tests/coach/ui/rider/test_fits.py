from dataclasses import replace

import pytest

from assets import built_in_courses
from coach import library
from coach.fitting.values import new_rider
from coach.formats.riders import save_rider
from coach.ui.rider.page import FITS
from tests.coach.ui.plan.using import enter
from tests.policies.fitting.seasons import saved_season
from tests.policies.fitting.simulated import SUBJECTS, Lab

RIDER = SUBJECTS[14]


def test_a_dropped_folder_gives_a_rider_a_curve_and_a_record(page, shell, saved, until, tmp_path):
    season = page.fits.season
    (saved_season(tmp_path) / "broken.fit").write_bytes(b"half a file")
    shell.open_rides([tmp_path])
    season.cancel.click()
    assert (season.fit, season.paths) == (None, [])
    shell.open_rides([tmp_path])
    until(lambda: season.fit)
    assert season.record.rowCount() == 2
    assert "broken.fit" in season.left_out.text()
    season.curve.chart.plot.pointed.emit(2.255, False)
    assert season.curve.told.text().endswith("for 3 min: 1 Apr 2025, ride-0.csv")
    assert saved().cp_w == 250
    season.save.click()
    assert saved().origin("cp_w").low < 280 < saved().origin("cp_w").high
    assert not season.save.isEnabled()


def test_a_fit_does_not_follow_to_another_rider(page, shell, until, tmp_path):
    page.fits.add([Lab(RIDER).three_minute_test().save(tmp_path / "3mt.csv")])
    until(page.fits.save.isEnabled)
    shell.state.add_rider(new_rider("Bo", 60, 200))
    assert (page.fits.fit, page.fits.save.isEnabled()) == (None, False)


def test_a_fit_is_corrected_priced_and_saved_only_when_asked(page, shell, saved, until, tmp_path):
    fits = page.fits
    page.show_tab(FITS)
    shell.planner.open_course(built_in_courses()["flat-4k"])
    fits.add([Lab(RIDER).three_minute_test().save(tmp_path / "3mt.csv")])
    until(lambda: fits.worth)
    assert (fits.editor.start.text(), fits.editor.end.text()) == ("10:06", "13:06")
    assert fits.result.values.item(0, 3).text().endswith(" s")

    enter(fits.editor.end, "11:00")
    until(lambda: "lasts 54 s" in fits.result.message.text())
    assert not fits.save.isEnabled()
    fits.editor.plot.regions[0].setRegion((606 / 60, 783 / 60))
    until(fits.save.isEnabled)
    assert (fits.editor.end.text(), saved().cp_w) == ("13:03", 250)
    fits.save.click()
    assert saved().cp_w == pytest.approx(242, rel=0.03)
    assert "from a 3-minute all-out test" in page.profile.form.marks["cp_w"].text()


def test_files_of_another_test_lead_to_its_fit_and_on_to_a_plan(page, shell, until, tmp_path):
    trials = [(180, 285), (720, 253)]
    library.add_rider(replace(RIDER, name="Aaron"))
    page.fits.start(
        "3mt",
        [Lab(RIDER).warm_up().hard(*one).easy(60, 0).save(tmp_path / f"{one[0]}.csv") for one in trials],
    )
    until(lambda: "Trials to exhaustion" in page.fits.result.message.text())
    page.fits.result.message.action.click()
    until(page.fits.save.isEnabled)
    page.fits.save.click()
    page.banner.action.click()
    until(lambda: shell.current_page().planner.bench.rider == page.rider)
    assert page.rider.cp_w == pytest.approx(242, rel=0.03)


def test_a_ride_with_no_test_says_why_and_can_be_marked_by_hand(page, until, tmp_path):
    fits = page.fits
    fits.start("3mt", [Lab(RIDER).easy(900, 140).save(tmp_path / "easy.csv")])
    until(lambda: "easy or evenly paced" in fits.result.message.text())
    fits.editor.add.click()
    assert [bout.duration_s for bout in fits.measurement.bouts] == [180]
    fits.find_again.click()
    assert fits.measurement.bouts == []
    fits.leave_out.click()
    assert fits.measurement.rides == ()


def test_interval_tests_from_files_tick_the_checklist(page, until, tmp_path):
    save_rider(RIDER, tmp_path / "guest.toml")
    page.open_file(tmp_path / "guest.toml")
    tests = [(80, 120), (218, 360)]
    page.fits.start(
        "intervals", [Lab(RIDER).interval_test(*one).save(tmp_path / f"{one[0]}.csv") for one in tests]
    )
    until(page.fits.save.isEnabled)
    page.fits.save.click()
    assert [cell for cell, button in page.guided.cells.items() if "Done" in button.text()] == [
        (0, 120),
        (2, 360),
    ]
    assert page.guided.count.text() == "2 of 9 done"
