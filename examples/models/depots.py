"""Depots with capacities and flows, in PuLP: `pip install pulp`.

Which propellant depots should be built, and how many tankers should each send to each customer?
"""

import pulp

from i2hs_core import solve

# The cost to build, and the tankers a year that it can send.
DEPOTS = {"LEO": (90, 30), "polar": (70, 14), "GTO": (120, 24), "GEO": (150, 20), "L1": (170, 18)}
# The tankers a year that it needs, and the cost of one from each depot in turn.
CUSTOMERS = {
    "station": (14, [1, 6, 5, 8, 7]),
    "imagers": (9, [7, 1, 8, 11, 10]),
    "navigation": (7, [8, 10, 3, 4, 5]),
    "broadcast": (12, [10, 13, 4, 1, 4]),
    "lander": (8, [13, 14, 7, 6, 2]),
}

problem = pulp.LpProblem("depots", pulp.LpMinimize)
built = problem.add_variable_dicts("built", list(DEPOTS), cat="Binary")
tankers = problem.add_variable_dicts("tankers", (list(DEPOTS), list(CUSTOMERS)), 0, cat="Integer")

building = pulp.lpSum(cost * built[depot] for depot, (cost, _) in DEPOTS.items())
flying = pulp.lpSum(
    cost * tankers[depot][customer]
    for customer, (_, costs) in CUSTOMERS.items()
    for depot, cost in zip(DEPOTS, costs, strict=True)
)
problem += building + flying
for customer, (need, _) in CUSTOMERS.items():
    problem += pulp.lpSum(tankers[depot][customer] for depot in DEPOTS) == need, f"need_{customer}"
for depot, (_, capacity) in DEPOTS.items():
    problem += pulp.lpSum(tankers[depot].values()) <= capacity * built[depot], f"capacity_{depot}"

result = solve(problem, time_limit=5)

if result.values is None:
    raise SystemExit(f"No plan: {result.status}. In conflict: {result.conflict}")
print(f"Building costs {building.value():g} and flying {flying.value():g} ({result.status}).")
for depot, (_, capacity) in DEPOTS.items():
    if built[depot].varValue:
        sent = {to: round(flow.varValue) for to, flow in tankers[depot].items() if flow.varValue}
        flows = ", ".join(f"{count} to {customer}" for customer, count in sent.items())
        print(f"  {depot:5} sends {sum(sent.values())} of {capacity} tankers: {flows}")
