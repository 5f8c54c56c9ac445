"""How an anneal of a scenario is run, for each of the things that it may be for."""

import math
from typing import NamedTuple


class Style(NamedTuple):
    width: float
    """About how many options are shortlisted for each contact of the plan."""
    hot: float
    """The first temperature, in what a typical contact is worth."""
    rounded: bool
    """Start from the relaxation's plan, rounded, and not from the best."""
    strictness: float = 1.0
    """For the objective: how many times its cost a contact's relief is worth at first."""


FOR_SHORTFALL = Style(math.inf, 0.02, rounded=True)
FOR_OBJECTIVE = Style(5.0, 0.1, rounded=True, strictness=6.0)
"""Where every need can hold."""
FOR_DATA = Style(8.0, 0.05, rounded=True, strictness=6.0)
"""The same with recorders, whose contacts can stand in for each other in more ways."""
HOLDING_SHORTFALL = Style(15.0, 0.12, rounded=False, strictness=40.0)
"""For the objective, where a shortfall that was hard to reach must be reached again."""
QUENCH = Style(math.inf, 0.0, rounded=False, strictness=1e6)
