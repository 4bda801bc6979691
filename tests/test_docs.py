"""The manual's commands and examples run, and its links lead somewhere."""

import importlib
import re
import shlex
import shutil
from contextlib import ExitStack, chdir

import cv2
import pytest
from click.testing import CliRunner

from coach.cli.main import derny
from hardware.screen.capture import Screen
from tests.conftest import ROOT
from tests.emulators.display import dashboard_on
from tests.emulators.games import EmulatedSauce, EmulatedTpv
from tests.policies.fitting.seasons import saved_season

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = {page.name: page.read_text(encoding="utf-8") for page in PAGES}
COMMANDS = {
    name: found for name, text in TEXT.items() if (found := re.findall(r"(?m)^(?: {4})?derny (.+)", text))
}


def run(command):
    result = CliRunner().invoke(derny, shlex.split(command, comments=True), catch_exceptions=False)
    assert result.exit_code == 0, f"derny {command}\n{result.output}"


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """The files that the pages name."""
    folder = tmp_path_factory.mktemp("examples")
    with chdir(folder), pytest.MonkeyPatch.context() as patch:
        patch.setenv("DERNY_DATA", str(folder / "data"))
        (folder / "rider.toml").write_text("mass_kg = 72\nftp_w = 260\n")
        whole = (ROOT / "assets/courses/valley-18k.gpx").read_text(encoding="utf-8").splitlines()
        (folder / "course.gpx").write_text("\n".join(whole[:60] + whole[-3:]), encoding="utf-8")
        run("solve course.gpx --rider rider.toml --style race -o plan.h5")
        run("ride plan.h5 --source sim --speed max --no-window --record ride.jsonl")
        run("export ride.jsonl ride.fit")
    (folder / "rides").mkdir()
    saved_season(folder / "rides")
    return folder


@pytest.fixture
def folder(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "work"))
    return tmp_path / "work"


@pytest.mark.parametrize("page", COMMANDS)
def test_the_commands_run(page, folder, monkeypatch, request):
    words = " ".join(COMMANDS[page])
    with ExitStack() as stand_ins:
        if "sauce" in words:
            monkeypatch.setenv("DERNY_SAUCE", stand_ins.enter_context(EmulatedSauce()).address)
        if "tpv" in words:
            monkeypatch.setenv(
                "DERNY_TPV", str(stand_ins.enter_context(EmulatedTpv(folder / "focus.json")).path)
            )
        if "layout.toml" in words:
            display, layout = request.getfixturevalue("x_display"), folder / "layout.toml"
            stand_ins.enter_context(dashboard_on(display, "--layout", layout))
            with Screen() as screen:
                cv2.imwrite("screenshot.png", screen.snapshot().pixels)
        for command in COMMANDS[page]:
            run(command)


def test_the_example_of_the_api_runs(folder, capsys):
    exec(re.search(r"(?s)```python\n(.*?)```", TEXT["api.md"])[1], {})
    figures = {key: float(value) for key, value in re.findall(r"(.+): (-?\d+)", capsys.readouterr().out)}
    assert abs(figures["Lost"]) < 0.05 * figures["Planned"]
    assert 100 < figures["Target"] < 500 and 0 <= figures["Lowest W′"] < 15_000
    assert (folder / "race.fit").exists()


def test_each_name_of_the_api_is_there_with_a_docstring():
    rows = re.findall(r"(?m)^\| (`.+`) \| `([\w.]+)` \|", TEXT["api.md"])
    things = [
        getattr(importlib.import_module(at), name) for names, at in rows for name in re.findall(r"\w+", names)
    ]
    assert len(things) >= 20
    assert [thing.__name__ for thing in things if "\n" not in (thing.__doc__ or "").strip()] == []


def test_each_link_leads_to_a_page_and_each_page_is_listed():
    broken = []
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", TEXT[page.name]):
            target = page.parent / file if file else page
            headings = re.findall(r"(?m)^#+ (.+)", TEXT.get(target.name, ""))
            anchors = {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
            if not target.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in TEXT["README.md"]] == []
