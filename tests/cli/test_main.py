import os
import subprocess
import sys
from importlib.metadata import version

import pytest
from typer.testing import CliRunner

from i2hs_cli.app import VERBS, build_app
from tests.cli.command import i2hs

HEAVY = {"numpy", "numba", "pysat", "highspy", "pyarrow", "duckdb", "prefect", "pydantic", "rich"}
NEEDS_LINUX = "i2hs needs Linux: on Windows, install and run it inside WSL.\n"


def test_help_lists_every_verb_and_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "i2hs_cli", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & HEAVY
    assert all(f"\n  {verb} " in run.stdout for verb in VERBS)


def on_windows(code, *arguments):
    """In a Python that says it is on Windows, and lacks what Windows lacks."""
    lacks = "del signal.pthread_sigmask, os.fork; sys.modules['fcntl'] = None"
    code = f"import os, signal, sys; sys.platform = 'win32'; {lacks}; {code}"
    return subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "a.wcnf"], ["run", "catalog"]])
def test_on_windows_the_command_says_what_it_needs(arguments):
    run = on_windows("from i2hs_cli.main import main; main()", *arguments)
    assert (run.returncode, run.stdout, run.stderr) == (2, "", NEEDS_LINUX)


@pytest.mark.parametrize("name", ["read", "solve", "schedule"])
def test_on_windows_the_library_says_what_it_needs(name):
    assert on_windows(f"from i2hs_core import {name}").stderr.endswith(f"I2hsError: {NEEDS_LINUX}")


def test_output_survives_a_locale_without_accents(tmp_path):
    run = i2hs("init", "Tromsø", cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (run.returncode, run.stderr) == (0, "")


def test_the_version_is_the_package_s():
    assert CliRunner().invoke(build_app(), "--version").output == f"i2hs {version('i2hs')}\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solv"], "solve"),
        (["solve"], "FILE"),
        (["solve", "a.wcnf", "--time-limt", "3"], "--time-limit"),
        (["solve", "a.wcnf", "--time-limit", "-3"], "i2hs: time_limit is -3.0"),
        (["solve", "a.wcnf", "--ipu", "locl"], "local"),
        (["solve", "a.wcnf"], "i2hs: a.wcnf: No such file"),
    ],
)
def test_bad_usage_exits_2_with_a_message(arguments, message, tmp_path):
    run = i2hs(*arguments, cwd=tmp_path)
    assert (run.returncode, run.stdout) == (2, "")
    assert message in run.stderr
    assert "Traceback" not in run.stderr


def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    run = i2hs("--version", capture_output=False, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, "")


def test_init_writes_a_start_and_never_overwrites(tmp_path):
    folder = tmp_path / "my night"
    assert CliRunner().invoke(build_app(), ["init", str(folder)]).exit_code == 0
    assert "# time_limit = " in (folder / "i2hs.toml").read_text()
    (folder / "i2hs.toml").write_text("seed = 1")
    (folder / "catalog" / "passes.csv").write_text("mine")
    (folder / "catalog" / "slots.csv").unlink()
    assert CliRunner().invoke(build_app(), ["init", str(folder)]).output.count("Kept") == 2
    assert (folder / "i2hs.toml").read_text() == "seed = 1"
    assert (folder / "catalog" / "passes.csv").read_text() == "mine"
    assert not (folder / "catalog" / "slots.csv").exists()
