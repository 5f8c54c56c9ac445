"""A debris-removal tour with time windows, in Amplify: `pip install amplify`.

A servicer takes down one rocket stage a month, each within its window. Most of a transfer's cost
is turning the orbit's plane, and the planes drift apart and together, so the order matters.
"""

import math
from itertools import permutations
from typing import NamedTuple

import amplify

from i2hs_core import solve


class Stage(NamedTuple):
    name: str
    node: float  # Where its orbit crosses the equator, in degrees east
    drift: float  # In degrees a month
    window: range  # In months


STAGES = [
    Stage("Alder", 0.0, 0.4, range(0, 4)),
    Stage("Birch", 3.5, -0.6, range(0, 8)),
    Stage("Cedar", -2.0, 0.9, range(2, 7)),
    Stage("Elm", 6.0, -0.3, range(3, 8)),
    Stage("Fir", -4.5, 0.2, range(0, 3)),
    Stage("Hazel", 1.5, 0.7, range(4, 8)),
    Stage("Larch", 8.0, -1.1, range(1, 6)),
    Stage("Maple", -1.0, -0.5, range(0, 5)),
]
MONTHS = range(len(STAGES))
ORBITAL_SPEED, RENDEZVOUS = 7450, 20  # m/s


def delta_v(origin: Stage, target: Stage, month: int) -> int:
    angle = origin.node - target.node + month * (origin.drift - target.drift)
    return RENDEZVOUS + round(2 * ORBITAL_SPEED * math.sin(math.radians(abs(angle)) / 2))


visit = amplify.VariableGenerator().array("Binary", (len(STAGES), len(MONTHS)), name="visit")
fuel = amplify.sum(
    delta_v(STAGES[origin], STAGES[target], month) * visit[origin, month - 1] * visit[target, month]
    for origin, target in permutations(range(len(STAGES)), 2)
    for month in MONTHS[1:]
)
model = fuel + amplify.one_hot(visit, axis=0, label="one stage in month ")
for index, stage in enumerate(STAGES):
    in_window = visit[index, stage.window.start : stage.window.stop]
    model += amplify.one_hot(in_window, label=f"{stage.name} in its window")
model += amplify.one_hot(visit, axis=1, label="one visit to stage ")

result = solve(model, time_limit=5)

if result.values is None:
    raise SystemExit(f"No tour: {result.status}. In conflict: {result.conflict}")
print(f"The tour takes {result.objective} m/s ({result.status}).")
previous = None
for month in MONTHS:
    (stage,) = (each for at, each in enumerate(STAGES) if result.values[visit[at, month].name])
    transfer = f"{delta_v(previous, stage, month):4} m/s" if previous else "  launch"
    window = f"months {stage.window[0] + 1} to {stage.window[-1] + 1}"
    print(f"  Month {month + 1}  {stage.name:6} {transfer}   (its window: {window})")
    previous = stage
