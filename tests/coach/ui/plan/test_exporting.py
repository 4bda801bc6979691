from coach.ui.plan.export_dialog import ExportDialog
from tests.coach.exports.decoded import by_garmin
from tests.coach.ui.plan.using import choose_device, choose_path, dialog, enter


def test_an_export_shows_the_cost_of_its_steps_before_it_is_saved(shell, page, click, until, tmp_path):
    click(page.toolbar.export)
    sheet = dialog(shell, ExportDialog)
    enter(sheet.steps, "2")
    until(lambda: "2 steps, at a cost of" in sheet.cost.text())
    cost = sheet.cost.text()
    click(sheet.save)
    assert choose_path(shell, tmp_path / "race.fit") == "Hill, Ana.fit"
    until(lambda: cost in shell.banner.text())
    assert "NewFiles" in shell.banner.text()
    assert len(by_garmin(tmp_path / "race.fit")["workout_step"]) == 2


def test_the_device_is_remembered_and_its_file_gets_its_own_ending(shell, page, click, until, tmp_path):
    (tmp_path / "race.fit").write_text("another file")
    click(page.toolbar.export)
    choose_device(shell, "Hammerhead")
    choose_path(shell, tmp_path / "race.zwo")
    until(lambda: "Saved race-2.fit" in shell.banner.text())
    assert by_garmin(tmp_path / "race-2.fit")["workout_step"][0]["duration_type"] == "time"
    assert (tmp_path / "race.fit").read_text() == "another file"
    click(page.toolbar.export)
    assert dialog(shell, ExportDialog).devices.currentItem().text() == "Hammerhead Karoo"
