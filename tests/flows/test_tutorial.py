"""A tutorial's commands run in an empty folder, and print what its `text` blocks show."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.command import PATIENCE
from tests.test_docs import TUTORIALS, blocks


def pattern(shown):
    """`…` alone stands for any lines, and otherwise for any part of its line."""
    return "".join(
        r"(.*\n)*" if line == "…" else re.escape(line).replace("…", ".*") + r"\n"
        for line in shown.splitlines()
    )


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.name)
def test_a_tutorial_prints_what_it_shows(server, tmp_path, page):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PREFECT_API_URL": server.url}
    steps = []
    for language, text in blocks(page, "sh", "text"):
        if language == "sh":
            steps.append({"commands": text, "shown": ""})
        else:
            steps[-1]["shown"] = text
    assert "cancel," in steps[-1]["shown"]
    for step in steps:
        run = subprocess.run(
            ["bash", "-ec", step["commands"]],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        assert run.returncode == 0, step["commands"] + run.stdout + run.stderr
        assert re.fullmatch(pattern(step["shown"]), run.stdout), step["commands"] + run.stdout
