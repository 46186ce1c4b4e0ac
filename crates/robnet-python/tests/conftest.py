import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """Each test runs in a folder of its own, in which `fixtures` is the project's."""
    (tmp_path / "fixtures").symlink_to(ROOT / "fixtures")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def command():
    """Runs the installed command, and returns its JSON, or its error."""

    def run(line):
        words = [Path(sys.executable).with_name("robnet"), *line.split(), "--json"]
        ran = subprocess.run(words, capture_output=True, text=True, check=False)
        return ran.stderr.split("error: ")[1].splitlines()[0] if ran.returncode == 2 else json.loads(ran.stdout)

    return run
