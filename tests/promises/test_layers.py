import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import ROOT

LINTER = shutil.which("lint-imports", path=Path(sys.executable).parent)


@pytest.mark.skipif(not LINTER, reason="import-linter is not installed; `start.py setup` brings it")
def test_the_contract_fails_on_a_cycle_inside_a_function_and_on_an_import_upwards(tmp_path):
    for name in ("coach", "policies", "hardware", "assets"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for path, module in (("policies/bike.py", "policies.rider"), ("coach/units.py", "coach.live.ride")):
        with (tmp_path / path).open("a", encoding="utf-8") as source:
            source.write(f"\n\ndef late():\n    import {module}\n")
    env = os.environ | {"PYTHONPATH": str(tmp_path), "COLUMNS": "200", "PYTHONUTF8": "1"}
    result = subprocess.run(
        [LINTER, "--no-cache"], cwd=tmp_path, env=env, capture_output=True, encoding="utf-8"
    )
    assert result.returncode == 1
    assert "between modules BROKEN" in result.stdout and "policies" in result.stdout.partition("Broken")[2]
    assert "coach.units -> coach.live.ride" in result.stdout
