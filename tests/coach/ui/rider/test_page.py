from dataclasses import replace

import pytest
from PySide6.QtWidgets import QDialog

from coach import library
from coach.formats.riders import load_rider, save_rider
from coach.ui.rider.page import FITS
from coach.units import Units
from tests.coach.ui.plan.using import choose, dialog, enter
from tests.policies.fitting.simulated import SUBJECTS, Lab

RIDER = SUBJECTS[14]


def test_an_edit_is_saved_marked_drawn_and_can_be_undone(page, saved):
    form = page.profile.form
    assert form.marks["w_prime_j"].text() == "Assumed"
    enter(form.boxes["w_prime_j"], "21.5")
    assert saved().w_prime_j == 21_500
    assert form.marks["w_prime_j"].text() == "Entered"
    peak = list(page.profile.charts.values())[1].plot.listDataItems()[0]
    assert peak.yData.max() == pytest.approx(250 + 0.038 * 21_500)
    page.undo.click()
    assert (saved().w_prime_j, form.marks["w_prime_j"].text()) == (15_000, "Assumed")


def test_a_wrong_entry_stays_and_is_marked_with_its_range_until_the_rider_changes(page, shell, saved):
    box = page.profile.form.boxes["cp_w"]
    enter(box, "2500")
    enter(page.profile.form.boxes["mass_kg"], "70")
    assert (box.text(), box.problem.text(), saved().cp_w) == ("2500", "It must be between 20 and 800 W.", 250)
    choose(page.manage.menu(), "Duplicate")
    assert (box.text(), box.wrong, shell.state.rider.name) == ("250", False, "Ana 2")
    enter(page.profile.form.texts["name"], "ANA")
    assert "already" in page.profile.form.texts["name"].problem.text()


@pytest.mark.parametrize("leave", ["page", "button", "close", "pause"])
def test_what_is_half_typed_is_not_lost(qtbot, page, shell, saved, until, leave):
    box = page.profile.form.boxes["mass_kg"].edit
    shell.activateWindow()
    until(shell.isActiveWindow)
    box.setFocus()
    box.selectAll()
    qtbot.keyClicks(box, "68")
    {
        "page": lambda: shell.turn_to("rider"),
        "button": page.profile.form.advanced.click,
        "close": shell.close,
        "pause": lambda: until(lambda: saved().mass_kg == 68),
    }[leave]()
    assert saved().mass_kg == 68


def test_pounds_gears_and_the_recovery_model(page, shell, saved):
    form = page.profile.form
    shell.set_units(Units(pounds=True))
    enter(form.boxes["mass_kg"], "150")
    form.advanced.click()
    enter(form.texts["bike.chainrings"], "39/54")
    form.model.buttons[1].click()
    rider = saved()
    assert (rider.mass_kg, rider.bike.chainrings) == (pytest.approx(68.04, abs=0.01), (39, 54))
    assert (rider.recovery.model, rider.origin("recovery.a").kind) == ("linear", "assumed")
    assert form.boxes["recovery.a"].isVisible()


def test_each_bike_keeps_its_own_values(page, shell, saved):
    form = page.profile.form
    choose(form.add_bike.menu(), "A typical time-trial")
    assert form.marks["bike.drivetrain_efficiency"].text() == "Assumed: typical"
    enter(form.boxes["bike.cda_m2"], "0,21")
    enter(form.texts["bike_name"], "<i>Shiv")
    choose(shell.bar.bike.items, "Bike")
    assert (form.boxes["bike.cda_m2"].text(), form.marks["bike.cda_m2"].text()) == ("0.300", "Assumed")
    form.remove_bike.click()
    assert (shell.bar.bike.text(), saved().bike.cda_m2, saved().other_bikes) == ("<i>Shiv", 0.21, ())


def test_the_empty_page_leads_to_a_first_rider(shell, saved):
    page = shell.show_page("rider")
    page.empty.buttons.itemAt(1).widget().click()
    form = dialog(shell).form
    enter(form.ftp, "240")
    enter(form.mass, "60")
    assert (saved().ftp_w, shell.bar.rider.text(), page.profile.isVisible()) == (240, "Rider", True)
    assert page.profile.form.marks["cp_w"].text() == "Assumed: taken to equal FTP"


def test_a_built_in_rider_is_copied_and_not_changed(shell, saved):
    page = shell.show_page("rider")
    shell.bar.rider.items.aboutToShow.emit()
    choose(shell.bar.rider.items.actions()[-1].menu(), "Subject 16")
    enter(page.profile.form.boxes["cp_w"], "215")
    assert (saved().name, saved().cp_w, load_rider("subject-16").cp_w) == ("Subject 16 (copy)", 215, 206)


def test_a_rider_file_is_shelved_once_and_can_be_deleted(page, tmp_path):
    save_rider(replace(RIDER, name="<b>Bo"), tmp_path / "guest.toml")
    for _ in range(2):
        page.open_file(tmp_path / "guest.toml")
    assert (page.rider.name, len(library.entries("riders"))) == ("<b>Bo", 2)
    page.delete.trigger()
    page.findChild(QDialog).accept()
    assert (page.rider.name, (tmp_path / "guest.toml").exists()) == ("Ana", True)


def test_a_fit_is_corrected_priced_and_saved_only_when_asked(page, saved, until, tmp_path):
    fits = page.fits
    page.show_tab(FITS)
    fits.course.setCurrentText("Flat 4 km")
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
    page.fits.add(
        [Lab(RIDER).warm_up().hard(*one).easy(60, 0).save(tmp_path / f"{one[0]}.csv") for one in trials]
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
    fits.add([Lab(RIDER).easy(900, 140).save(tmp_path / "easy.csv")])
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
