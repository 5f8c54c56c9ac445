"""The order of decisions: a queue, at whose front each conflict puts its variables (VMTF)."""

from i2hs_core.engines.clauses.cdcl.state import FOREMOST, OPEN, Cdcl
from i2hs_core.runtime.jit import inline, signed, unsigned


@inline
def bump(cdcl: Cdcl, variable: int) -> None:
    """Move an assigned variable to the front."""
    behind, ahead, ring = cdcl.behind, cdcl.ahead, len(cdcl.trail)
    behind[ahead[variable]], ahead[behind[variable]] = behind[variable], ahead[variable]
    behind[variable], ahead[variable] = behind[ring], ring
    ahead[behind[ring]] = variable
    behind[ring] = variable
    cdcl.ranks[ring] += 1
    cdcl.ranks[variable] = cdcl.ranks[ring]


@inline
def reopen(cdcl: Cdcl, variable: int) -> None:
    if cdcl.ranks[unsigned(variable)] > cdcl.ranks[unsigned(cdcl.counters[FOREMOST])]:
        cdcl.counters[FOREMOST] = variable


@inline
def foremost_open(cdcl: Cdcl) -> int:
    variable = cdcl.counters[FOREMOST]
    while cdcl.truth[unsigned(2 * variable)] != OPEN:
        variable = signed(cdcl.behind[unsigned(variable)])
    cdcl.counters[FOREMOST] = variable
    return signed(variable)
