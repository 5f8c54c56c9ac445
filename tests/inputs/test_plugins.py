import shutil
import sys
import tomllib
from pathlib import Path

import pytest

from i2hs_core import InputError, solve
from i2hs_core.inputs import plugins
from i2hs_core.inputs.load import content_hash, load_instance, load_to_solve
from i2hs_core.inputs.registry import skip_reason
from i2hs_core.settings import Settings

EXAMPLE = Path(__file__).parents[2] / "examples/plugin"
GRAPH = EXAMPLE / "path.col"


def forget():
    for cached in (plugins.plugin_kinds, plugins._plugins, plugins._say_once):
        cached.cache_clear()


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lays out a package as an installer does, with the example's own entry points and these."""
    site = tmp_path / "site"
    (record := site / "i2hs_graphs-1.0.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: i2hs-graphs\nVersion: 1.0\n")
    shutil.copy(EXAMPLE / "i2hs_graphs.py", site)
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    [(group, points)] = project["entry-points"].items()

    def install(**modules):
        for name, code in modules.items():
            (site / f"plug_{name}.py").write_text(code)
            points[name] = f"plug_{name}"
        lines = "".join(f"{name} = {module}\n" for name, module in points.items())
        (record / "entry_points.txt").write_text(f"[{group}]\n{lines}")
        monkeypatch.syspath_prepend(site)
        forget()
        return site

    yield install
    forget()
    for module in points.values():
        sys.modules.pop(module, None)


def test_a_package_adds_a_kind_of_input(install):
    assert "neither WCNF, a model nor a schedule" in skip_reason(GRAPH)
    install()
    assert skip_reason(GRAPH) is None
    assert load_to_solve(GRAPH, Settings()).kind == "graph"
    assert solve(GRAPH).values == {"v1": 1, "v2": 0, "v3": 1, "v4": 0, "v5": 1}


def test_a_plug_in_s_complaint_names_the_file(install, tmp_path):
    install()
    (path := tmp_path / "odd.col").write_text("p edge 2 1\nq\n")
    with pytest.raises(InputError, match=r"odd\.col: the plug-in graph cannot read it: line 2 is"):
        load_instance(path, Settings())


def test_broken_plug_ins_are_said_once_and_cost_nothing_else(install, caplog):
    install(
        crashes="import nothing_of_the_kind",
        empty="",
        failing="read = recognise = lambda _: 1 / 0",
        wcnf="read = recognise = bool",
    )
    assert [load_instance(GRAPH, Settings()).kind for _ in range(2)] == ["graph", "graph"]
    assert [message.split()[2] for message in caplog.messages] == [
        "crashes", "empty", "wcnf", "failing"
    ]  # fmt: skip


def test_no_proof_is_reused_once_the_plug_in_has_changed(install):
    module = install() / "i2hs_graphs.py"
    before = content_hash(GRAPH, Settings())
    module.write_text(module.read_text().replace("-1", "-2"))
    forget()
    assert content_hash(GRAPH, Settings()) != before


def test_a_plug_in_may_give_clauses(install, tmp_path):
    install(
        unit="from i2hs_core import Problem\n"
        "recognise = lambda head: head.startswith(b'unit')\n"
        "read = lambda data: Problem.from_clauses([[1]], [(int(data[4:]), [-1])])"
    )
    (path := tmp_path / "a").write_text("unit 7")
    assert solve(path).cost == 7
