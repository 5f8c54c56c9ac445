"""A model for the example night: depots with capacities and flows, as an LP file."""

import math
from random import Random

# Together the depots could send this many times what is needed, so most need not be built.
_SPARE_CAPACITY = 3


def depots_lp(depots: int, customers: int, seed: int) -> str:
    """Depots and customers lie at random in a square, and a tanker costs its distance."""
    random = Random(seed)
    sites = [(random.random(), random.random()) for _ in range(depots + customers)]
    needs = [random.randint(2, 12) for _ in range(customers)]
    usual = _SPARE_CAPACITY * sum(needs) // depots
    costs, rows, bounds = [], [], []
    for depot in range(depots):
        capacity = random.randint(usual // 2, 3 * usual // 2)
        costs.append(f"{100 + 4 * capacity} built_{depot}")
        flows = [f"tankers_{depot}_{customer}" for customer in range(customers)]
        rows.append(f"capacity_{depot}: {' + '.join(flows)} - {capacity} built_{depot} <= 0")
        for flow, site, need in zip(flows, sites[depots:], needs, strict=True):
            costs.append(f"{1 + round(40 * math.dist(sites[depot], site))} {flow}")
            bounds.append(f"{flow} <= {need}")
    for customer, need in enumerate(needs):
        flows = [f"tankers_{depot}_{customer}" for depot in range(depots)]
        rows.append(f"need_{customer}: {' + '.join(flows)} = {need}")
    sections = {
        "Minimize": ["cost: " + "\n  + ".join(costs)],
        "Subject To": rows,
        "Bounds": bounds,
        "Binary": [f"built_{depot}" for depot in range(depots)],
        "General": [bound.split()[0] for bound in bounds],
        "End": [],
    }
    return "".join("\n ".join((title, *lines)) + "\n" for title, lines in sections.items())
