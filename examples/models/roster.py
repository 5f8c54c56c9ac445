"""A roster of operators, in dimod, which comes with i2hs.

A control room is staffed day and night for a week. Rest is a hard rule, a day off is a wish, and
the nights are shared fairly. The code is as it would be for D-Wave's LeapHybridCQMSampler.
"""

from itertools import pairwise, product

import dimod

from i2hs_core import I2hsSampler

OPERATORS = ["Ada", "Bruno", "Chen", "Dara", "Emil", "Farah", "Goran"]
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
STAFF = {"early": 2, "late": 1, "night": 1}
MOST_SHIFTS = 4
WISHES = {"Ada": "Sat", "Bruno": "Sat", "Chen": "Mon", "Dara": "Sat", "Emil": "Sat", "Farah": "Wed"}
WISH_WEIGHT = 5

works = {key: dimod.Binary(key) for key in product(OPERATORS, DAYS, STAFF)}


def shifts(operators: list[str], days: list[str], kinds: list[str]) -> dimod.BQM:
    return dimod.quicksum(works[key] for key in product(operators, days, kinds))


cqm = dimod.ConstrainedQuadraticModel()
cqm.set_objective(sum(shifts([operator], DAYS, ["night"]) ** 2 for operator in OPERATORS))
for day, (kind, staff) in product(DAYS, STAFF.items()):
    cqm.add_constraint(shifts(OPERATORS, [day], [kind]) == staff, f"{day} {kind} is staffed")
for operator in OPERATORS:
    cqm.add_constraint(shifts([operator], DAYS, [*STAFF]) <= MOST_SHIFTS, f"{operator}'s week")
    for day in DAYS:
        cqm.add_constraint(shifts([operator], [day], [*STAFF]) <= 1, f"{operator}'s {day}")
    for day, morrow in pairwise(DAYS):
        tiring = works[operator, day, "night"] + shifts([operator], [morrow], ["early", "late"])
        cqm.add_constraint(tiring <= 1, f"{operator} rests after {day} night")
for operator, day in WISHES.items():
    day_off = shifts([operator], [day], [*STAFF]) == 0
    cqm.add_constraint(day_off, f"{operator} has {day} off", weight=WISH_WEIGHT)

with I2hsSampler() as sampler:
    samples = sampler.sample_cqm(cqm, time_limit=5, label="roster")

feasible = samples.filter(lambda row: row.is_feasible)
if not len(feasible):
    raise SystemExit(
        f"No roster: {samples.info['status']}. In conflict: {samples.info['conflict']}"
    )
roster = feasible.first.sample
print(" " * 5, *(f"{day:5}" for day in DAYS))
for operator in OPERATORS:
    week = (next((kind for kind in STAFF if roster[operator, day, kind]), "-") for day in DAYS)
    print(f"{operator:5}", *(f"{kind:5}" for kind in week))
refused = cqm.violations(roster, skip_satisfied=True)
print("Wishes not granted:", ", ".join(refused) or "none")
