from dataclasses import replace

import pytest
from PySide6.QtWidgets import QDialog

from coach import library
from coach.formats.riders import load_rider, save_rider
from coach.units import Units
from tests.coach.ui.plan.using import choose, dialog, enter
from tests.policies.fitting.simulated import SUBJECTS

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
