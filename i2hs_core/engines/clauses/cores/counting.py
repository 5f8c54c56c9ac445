"""Counting variables: cores over "at most k of these are given up" in place of single literals.

With many equal weights a hitting-set loop needs exponentially many plain cores, where a few
cores over counters say the same. This follows the OLL algorithm (Andres et al., 2012; Morgado et
al., 2014), with weight strata and with counters put off until the cores at hand run out.
"""

from __future__ import annotations

from pysat.card import ITotalizer

from i2hs_core.engines.clauses.cores.exclusions import cliques, probe
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.search.sat import Sat
from i2hs_core.search.steps import Steps

_NAME = "counting"
# A new counter is tried alone, briefly, to see whether it must be passed as well.
_EXHAUST_CONFLICTS = 2000
# A stratum's last cores are large and gain little, and their counters burden all that follows.
# It is left once a round has this share of its most cores, if the next weights are close below.
_DREGS, _CLOSE = 0.15, 0.4


def counting(search: ClauseSearch) -> Steps[None]:
    sat = yield from search.own_sat()
    yield from _Counting(search, sat).run()


class _Counting:
    """Every optimal model costs at least `bound` plus the `weights` that it falsifies."""

    def __init__(self, search: ClauseSearch, sat: Sat) -> None:
        formula = search.formula
        self.search, self.sat = search, sat
        self.bound = formula.offset
        self.weights = dict(
            zip(formula.soft_literals.tolist(), formula.weights.tolist(), strict=True)
        )
        self.counters: dict[int, tuple[ITotalizer, int]] = {}
        """For a literal that says "at most k are given up": its counter, and k."""
        self.probed: set[int] = set()

    def run(self) -> Steps[None]:
        stratum, most = self._next_stratum(None), 0
        while True:
            yield from self._merge_exclusions(stratum)
            cores = yield from self._disjoint_cores(stratum)
            for core, weight in cores:
                yield from self._count(core, weight)
            lighter, most = self._next_stratum(stratum), max(most, len(cores))
            if not cores and all(weight >= stratum for weight in self.weights.values()):
                return
            if not cores or (len(cores) < _DREGS * most and 1 < lighter > _CLOSE * stratum):
                stratum, most = lighter, 0
            yield

    def _disjoint_cores(self, stratum: int) -> Steps[list[tuple[list[int], int]]]:
        """Pay for cores among the stratum's literals until the rest have a model."""
        cores = []
        assumed = [literal for literal, weight in self.weights.items() if weight >= stratum]
        while not (yield from self.sat.decide(assumed)):
            core = self.sat.core()
            self.search.cores.add(core)
            cores.append((core, self._pay(core, 1)))
            for literal in core:
                if self.weights.get(literal, 0) < stratum:
                    assumed.remove(literal)
            yield
        self.search.offer(self.search.model_in(self.sat), _NAME)
        return cores

    def _pay(self, literals: list[int], false: int) -> int:
        """At least `false` of the literals are false: move their common weight into the bound."""
        weight = min(self.weights[literal] for literal in literals)
        for literal in literals:
            self.weights[literal] -= weight
            if not self.weights[literal]:
                del self.weights[literal]
        self._raise_bound(weight * false)
        return weight

    def _raise_bound(self, weight: int) -> None:
        self.bound += weight
        self.search.incumbent.prove(self.bound, _NAME)

    def _count(self, core: list[int], weight: int) -> Steps[None]:
        """One false literal of the core is paid for: charge for each further one."""
        for literal in core:
            if literal in self.counters:
                counter, most = self.counters[literal]
                self._charge(self._at_most(counter, most + 1), weight)
        if len(core) == 1:
            self.sat.add([[-core[0]]])
            return
        counter = ITotalizer([-literal for literal in core], ubound=1, top_id=self.sat.top)
        self.sat.top = counter.top_id
        self.sat.add(counter.cnf.clauses)
        most = 1
        while (limit := self._at_most(counter, most)) is not None:
            if (yield from self.sat.decide([limit], _EXHAUST_CONFLICTS)) is not False:
                break
            self.sat.add([[-limit]])
            self._raise_bound(weight)
            most += 1
        self._charge(limit, weight)
        yield

    def _at_most(self, counter: ITotalizer, most: int) -> int | None:
        """The literal that holds the counter to `most`; None if it cannot pass that anyway."""
        if most >= len(counter.lits):
            return None
        if most > counter.ubound:
            counter.increase(ubound=most, top_id=self.sat.top)
            self.sat.top = max(self.sat.top, counter.top_id)
            self.sat.add(counter.cnf.clauses[len(counter.cnf.clauses) - counter.nof_new :])
        limit: int = -counter.rhs[most]
        self.counters[limit] = counter, most
        return limit

    def _charge(self, literal: int | None, weight: int) -> None:
        if literal is not None:
            self.weights[literal] = self.weights.get(literal, 0) + weight

    def _merge_exclusions(self, stratum: int) -> Steps[None]:
        """Of literals that exclude each other all but one are false, and no counter is needed."""
        literals = [
            literal
            for literal, weight in self.weights.items()
            if weight >= stratum and literal not in self.counters
        ]
        if self.probed.issuperset(literals):
            return
        self.probed.update(literals)
        failed, excludes = yield from probe(self.sat, literals)
        for literal in failed:
            self.search.cores.add([literal])
            self._pay([literal], 1)
            self.sat.add([[-literal]])
        for clique in cliques(excludes):
            while len(clique) > 1:
                any_holds = self.sat.fresh()
                self.sat.add([[*clique, -any_holds]])
                self.probed.add(any_holds)
                self._charge(any_holds, self._pay(clique, len(clique) - 1))
                clique = [literal for literal in clique if literal in self.weights]
            yield

    def _next_stratum(self, last: int | None) -> int:
        """The least weight to assume next: down to half the heaviest that is still left out."""
        lighter = [weight for weight in self.weights.values() if last is None or weight < last]
        return max(lighter, default=0) // 2 + 1
