import os
import shutil
import subprocess
import sys

import pytest

from coach.riding.sources import SOURCES, position_rule
from tests.conftest import ROOT

TOY = """
from coach.riding.kinds.kind import Detail, SourceKind
from hardware.reading import Reading
from hardware.reconnecting import ReconnectingSource


class Toy(ReconnectingSource):
    def _connect_and_read(self):
        self._readings.put(Reading(0.0, power_w=123.0))


KIND = SourceKind(
    name="toy",
    title="A toy trainer",
    about="A toy, on a shelf.",
    open=lambda request: Toy(request.detail),
    detail=Detail("SHELF", "Shelf", "Any shelf"),
    load="on request",
)
"""
USE_IT = """
from click.testing import CliRunner
from PySide6.QtWidgets import QApplication

from coach.cli.main import derny
from coach.files.preferences import Preferences
from coach.riding.sources import open_source
from coach.ui.devices.picker import SourcePicker

print(CliRunner().invoke(derny, ["ride", "--help"]).output)
print(CliRunner().invoke(derny, ["ride", "--source", "tyo"]).output)
app, picker = QApplication(), SourcePicker(Preferences())
picker.kind.setCurrentText("A toy trainer")
picker.finders["toy"].name.setEditText("top")
picker.control.click()
source = open_source(picker.spec())
source.start()
print(picker.spec(), picker.setup().control, source.read(30).power_w)
"""


@pytest.mark.parametrize(
    ("kind", "trainer", "physics", "rule"),
    [
        ("screen", "slope", "road", "odometer"),
        ("file", "erg", "computrainer", "odometer"),
        ("computrainer", "slope", "computrainer", "wheel"),
        ("computrainer", "erg", "computrainer", "model"),
        ("computrainer", "slope", "road", "model"),
        ("bluetooth", "slope", "computrainer", "model"),
        ("tpv", "slope", "game", "odometer"),
        ("sim", "slope", "road", "model"),
    ],
)
def test_the_rule_follows_the_source_the_mode_and_the_physics(kind, trainer, physics, rule):
    assert position_rule(kind, trainer, physics) == rule


def test_the_docs_table_is_the_table_of_sources():
    page = (ROOT / "docs" / "devices.md").read_text(encoding="utf-8")
    table = page.partition("## Sources")[2].partition("\n## ")[0]
    written = [line.strip("| ").split(" | ")[:4] for line in table.splitlines() if line.startswith("| `")]
    loads = {"never": "No", "always": "Yes", "on request": "If asked"}
    assert written == [
        [f"`{kind.usage}`", kind.about, loads[kind.load], "Its distance" if kind.odometer else "Power"]
        for kind in SOURCES.values()
    ]


def test_a_device_is_one_file_and_one_line(tmp_path):
    shutil.copytree(ROOT / "coach", tmp_path / "coach")
    (tmp_path / "coach/riding/kinds/toy.py").write_text(TOY, encoding="utf-8")
    table = tmp_path / "coach/riding/sources.py"
    table.write_text(table.read_text("utf-8").replace('    "sim",\n', '    "sim",\n    "toy",\n'), "utf-8")
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)]), "PYTHONUTF8": "1"}
    said = subprocess.check_output([sys.executable, "-c", USE_IT], cwd=tmp_path, env=env, encoding="utf-8")
    assert "toy[:SHELF]          A toy, on a shelf." in said
    assert "sim, toy[:SHELF]" in said
    assert said.endswith("toy:top True 123.0\n")
