from dataclasses import replace

from PySide6.QtWidgets import QLineEdit, QPushButton

from coach import library
from coach.files.folders import data_subfolder
from coach.ui.library_dialog import LibraryDialog
from coach.units import clock
from policies.policy_file import load_policy
from tests.coach.planning.samples import ANA, hill_policy
from tests.coach.ui.plan.using import cells, choose, choose_device, choose_path, dialog, enter


def listed(shell, until):
    sheet = dialog(shell, LibraryDialog)
    until(sheet.table.rowCount)
    return sheet


def test_a_saved_plan_opens_as_it_was_and_says_that_its_rider_has_changed(shell, page, click, until):
    bench = page.planner.bench
    finish_s, rider_path = bench.policy.plan.finish_time_s, bench.rider_path
    click(page.toolbar.save)
    dialog(shell).accept()
    until(lambda: "“Hill, Ana”" in shell.banner.text())
    library.add_rider(ANA.with_cp(262), rider_path)
    click(page.toolbar.library)
    sheet = listed(shell, until)
    assert "Rider has changed" in cells(sheet.table)[0][1]
    click(sheet.use)
    until(lambda: "CP was 250 W and is 262 W" in page.stale.text())
    assert bench.policy.plan.finish_time_s == finish_s
    click(page.stale.action)
    until(lambda: bench.policy.rider.cp_w == 262)
    assert not page.stale.isVisible()


def test_the_start_line_says_so_too(shell, click, until):
    path = library.add_policy(hill_policy())
    library.add_rider(ANA.with_cp(262))
    shell.open_file(path)
    until(lambda: "ride" in shell.pages and shell.page("ride").policy)
    until(lambda: "Ana has changed" in shell.page("ride").start_line.stale.text())
    click(shell.page("ride").start_line.stale.action)
    planner = shell.planner
    until(lambda: planner.bench.solved and planner.bench.policy.rider.cp_w == 262)
    assert planner.bench.policy.length_m == hill_policy().length_m


def test_a_saved_plan_is_compared_with_this_one(shell, page, click, until):
    saved = page.planner.bench.policy
    library.add_policy(saved)
    shell.add_rider(replace(ANA, name="Ben", mass_kg=70))
    until(lambda: page.planner.bench.solved)
    page.board.show_view("Compare")
    view = page.board.view("Compare")
    click(view.saved)
    click(listed(shell, until).use)
    until(lambda: ["Rider", "Ana", "Ben", ""] in cells(view.table))
    assert cells(view.table)[0][1] == clock(saved.plan.finish_time_s, 1)


def test_a_saved_plan_is_listed_with_what_was_tried(shell, page, click, until):
    page.planner.try_value("cp_w", 260)
    page.planner.try_value("wind_m_s", 5)
    click(page.toolbar.save)
    until(lambda: shell.state.plan)
    enter(dialog(shell).findChild(QLineEdit), "Windy day")
    until(lambda: "“Windy day”" in shell.banner.text())
    click(page.toolbar.library)
    assert "CP: 260 W; Style: Race; Wind: 18 km/h" in cells(listed(shell, until).table)[0][1]


def test_a_damaged_plan_is_listed_with_its_reason_and_can_be_deleted(shell, page, click, until):
    library.new_path("plans", "old", ".h5").write_bytes(b"junk")
    click(page.toolbar.library)
    sheet = listed(shell, until)
    assert "not a policy" in sheet.note.text()
    click(sheet.delete)
    assert library.entries("plans")
    click(dialog(sheet).findChildren(QPushButton)[-1])
    until(lambda: "No plans yet" in sheet.note.text())
    assert not list(data_subfolder("plans").iterdir())


def test_the_whole_policy_is_exported_and_opened_again(shell, page, until, tmp_path):
    page.toolbar.export.click()
    choose_device(shell, "Derny")
    choose_path(shell, tmp_path / "race")
    until(lambda: "race.h5" in shell.banner.text())
    assert load_policy(tmp_path / "race.h5").rider == ANA
    choose(page.samples.menu(), "Flat")
    until(lambda: page.planner.bench.solved and page.planner.bench.course.name != "Hill")
    choose(page.toolbar.course.items, "Open a saved plan")
    choose_path(shell, tmp_path / "race.h5")
    until(lambda: page.toolbar.course.text().strip() == "Hill")
    assert page.planner.bench.solved


def test_a_recorded_ride_is_planned_as_a_course(shell, page, click, until):
    rows = "".join(f"{second},200,{8 * second},{second / 10}\n" for second in range(101))
    library.new_path("rides", "Tuesday", ".csv").write_text(f"time_s,power_w,distance_m,elevation_m\n{rows}")
    click(page.toolbar.library)
    click(dialog(shell).subfolders.buttons[3])
    click(listed(shell, until).second)
    until(lambda: page.planner.bench.solved and page.planner.bench.course.name == "Tuesday")
    assert page.planner.bench.policy.length_m == 800
