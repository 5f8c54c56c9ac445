"""The wheel, installed outside the checkout. Its dependencies are this environment's own."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from i2hs_core.engines.kernels import ensure_compiled
from tests.cli.command import PATIENCE

ROOT = Path(__file__).parents[1]
PACKAGES = ["i2hs_core", "tasks/i2hs_tasks", "flows/i2hs_flows", "cli/i2hs_cli"]


def output_of(*command, **options):
    run = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    output_of(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    [built] = folder.glob("*.whl")
    return built


@pytest.fixture
def scripts(wheel, tmp_path):
    """The script folder of a new environment that has the wheel installed."""
    home = tmp_path / "environment"
    venv.create(home, with_pip=True, symlinks=True)
    offline = ("--no-deps", "--no-index", "--no-compile", "--disable-pip-version-check")
    output_of(home / "bin" / "pip", "install", *offline, wheel)
    [site] = home.glob("lib/python*/site-packages")
    # A folder named here is searched, but its own .pth files, which lead to the checkout, are not.
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    lend_compiled_kernels(site)
    return home / "bin"


def lend_compiled_kernels(site):
    """Save a minute: Numba accepts a copied cache if its sources have the same time and size."""
    ensure_compiled()
    for cached in (ROOT / "i2hs_core").rglob("*.nb[ic]"):
        copy = site / cached.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(cached, copy)
    for source in (site / "i2hs_core").rglob("*.py"):
        shutil.copystat(ROOT / source.relative_to(site), source)


def test_the_wheel_holds_every_source_query_and_template(wheel):
    expected = {
        str(file.relative_to(ROOT / Path(package).parent))
        for package in PACKAGES
        for file in (ROOT / package).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert any(name.endswith(".sql") for name in packed)
    assert packed == expected


def test_a_new_user_s_first_night_runs_from_the_wheel(scripts, tmp_path):
    desk = tmp_path / "my night's work"
    desk.mkdir()
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    there = {"cwd": desk, "env": environment | {"PREFECT_HOME": str(tmp_path / "prefect")}}
    origin = output_of(
        scripts / "python", "-c", "import i2hs_core as m; print(m.__file__)", **there
    )
    assert Path(origin).is_relative_to(scripts.parent)

    output_of(scripts / "i2hs", "init", **there)
    output_of(scripts / "i2hs", "run", "catalog", **there)
    query = "SELECT instance, status FROM results ORDER BY instance"
    rows = output_of(scripts / "i2hs", "sql", query, "--format", "csv", **there).split()[1:]
    assert rows == [
        "contacts.wcnf,optimal",
        "fleet,optimal",
        "passes.csv,optimal",
        "slots.csv,optimal",
    ]
    assert "contacts.wcnf" in (desk / "i2hs-store" / "reports" / "latest.html").read_text()
