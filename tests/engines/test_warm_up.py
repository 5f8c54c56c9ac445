import subprocess
import sys
from pathlib import Path

import pytest

from i2hs_core.engines.registry import ENGINES

# In a fresh process, a kernel that is first loaded by a search would have been compiled by it.
SCRIPT = """
import gc, sys
from pathlib import Path
from i2hs_core import Problem
from i2hs_core.examples.tables import contact_wcnf
from i2hs_core.inputs.load import read_maxsat
from i2hs_core.engines import kernels
from tests.formulas import covering_clauses, pigeons
from tests.engines.fleets import fleet, packing
from tests.engines.integer.programs import assignment, program_of, small_model
from tests.engines.running import search

def loaded():
    found = (each for each in gc.get_objects() if type(each).__name__ == "CPUDispatcher")
    return {(each.py_func, types) for each in found for types in each.signatures}

engine, folder = sys.argv[1], Path(sys.argv[2])
kernels.load([engine])
before = loaded()
if engine == "clauses":
    (folder / "a.wcnf").write_text(contact_wcnf(40, 4, 6, seed=6))
    cover = Problem.from_clauses(*covering_clauses(1, 600, 150, (20, 30)))
    problems = [read_maxsat(str(folder / "a.wcnf")), cover, pigeons(12)]
elif engine == "integer":
    models = [assignment(30, 0), assignment(6, 0, quadratic=True), *map(small_model, range(30))]
    problems = [program_of(*model).problem() for model in models]
else:
    problems = [packing(folder) if engine == "packing" else fleet(folder)]
for problem in problems:
    assert kernels.engines_for(problem) == (engine,)
    search(problem, 1)
assert before
assert loaded() == before, loaded() - before
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_an_engines_groups_hold_every_kernel_that_its_search_calls(engine, tmp_path):
    command, root = [sys.executable, "-c", SCRIPT, engine, tmp_path], Path(__file__).parents[2]
    run = subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
