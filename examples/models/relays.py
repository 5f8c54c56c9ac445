"""A dominating set of relays, in Pyomo by way of an LP file: `pip install pyomo`.

Satellites fly in planes, and each has links to four neighbours. As few as can be get a terminal
for the ground, so that every satellite has one or is linked to one that has.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import pyomo.environ as pyo

from i2hs_core import solve

PLANES, SLOTS = 6, 11


def within_a_link(plane: int, slot: int) -> list[tuple[int, int]]:
    ahead_and_behind = [(plane, (slot + step) % SLOTS) for step in (-1, 0, 1)]
    # The first plane and the last fly in opposite directions, too fast to hold a link.
    beside = [(other, slot) for other in (plane - 1, plane + 1) if 0 <= other < PLANES]
    return ahead_and_behind + beside


def is_served(model: pyo.ConcreteModel, plane: int, slot: int) -> object:
    return sum(model.relay[satellite] for satellite in within_a_link(plane, slot)) >= 1


model = pyo.ConcreteModel()
model.relay = pyo.Var(range(PLANES), range(SLOTS), domain=pyo.Binary)
model.served = pyo.Constraint(range(PLANES), range(SLOTS), rule=is_served)
model.terminals = pyo.Objective(expr=pyo.quicksum(model.relay.values()))

with TemporaryDirectory() as folder:
    path = Path(folder, "relays.lp")
    model.write(str(path), io_options={"symbolic_solver_labels": True})
    result = solve(path, time_limit=5)

if result.values is None:
    raise SystemExit(f"No relays: {result.status}. In conflict: {result.conflict}")
print(f"{result.objective} relays (R) serve {PLANES * SLOTS} satellites ({result.status}).")
for plane in range(PLANES):
    marks = ("R" if result.values[f"relay({plane}_{slot})"] else "." for slot in range(SLOTS))
    print(f"  Plane {plane + 1} ", *marks)
