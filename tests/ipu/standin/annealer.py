"""Solves a request: a small annealer that shares nothing with the product's."""

import math
import random
import time


class State:
    """Bits, and what flipping each would do to the objective and the constraints."""

    def __init__(self, terms, constraints):
        indices = [i for term in terms for i in term[1:]]
        indices += [i for rule in constraints for term in rule["expression"] for i in term[1:]]
        size = max(indices, default=-1) + 1
        self.bits = [0] * size
        self.objective = 0.0
        self.fields = [0.0] * size
        self.couplings = [[] for _ in range(size)]
        for coefficient, *variables in terms:
            match variables:
                case []:
                    self.objective += coefficient
                case [i]:
                    self.fields[i] += coefficient
                case [i, j]:
                    self.couplings[i].append((j, coefficient))
                    self.couplings[j].append((i, coefficient))
                case _:
                    raise ValueError("the stand-in takes terms of degree 2 at most")
        self.bounds = [(r.get("lower", -math.inf), r.get("upper", math.inf)) for r in constraints]
        self.sums = [0.0] * len(constraints)
        self.rules = [[] for _ in range(size)]
        for number, rule in enumerate(constraints):
            for coefficient, *variables in rule["expression"]:
                if variables:
                    [i] = variables
                    self.rules[i].append((number, coefficient))
                else:
                    self.sums[number] += coefficient
        self.violation = sum(map(self.excess, range(len(self.sums)), self.sums))

    def excess(self, rule, total):
        lower, upper = self.bounds[rule]
        return lower - total if total < lower else total - upper if total > upper else 0

    def change(self, i):
        """Of the objective and of the violation."""
        sign, sums = 1 - 2 * self.bits[i], self.sums
        violation = sum(
            self.excess(rule, sums[rule] + sign * a) - self.excess(rule, sums[rule])
            for rule, a in self.rules[i]
        )
        return sign * self.fields[i], violation

    def flip(self, i, objective, violation):
        sign = 1 - 2 * self.bits[i]
        self.bits[i] ^= 1
        self.objective += objective
        self.violation += violation
        for j, coupling in self.couplings[i]:
            self.fields[j] += sign * coupling
        for rule, a in self.rules[i]:
            self.sums[rule] += sign * a


def anneal(terms, constraints, sweeps, cpu_seconds):
    """The best bits met, their objective, and whether they keep every constraint."""
    state, rng = State(terms, constraints), random.Random(0)
    scales = [abs(field) for field in state.fields if field] or [1.0]
    hot, cold, penalty = max(scales), min(min(scales), 1) / 5, 1.5 * max(scales)
    best = (state.violation, state.objective, list(state.bits))
    began, size = time.thread_time(), len(state.bits)
    for sweep in range(sweeps):
        progress = min(1, max((sweep + 1) / sweeps, (time.thread_time() - began) / cpu_seconds))
        temperature = hot * (cold / hot) ** (progress if size < 200 else 0.5 + progress / 2)
        for i in range(size):
            objective, violation = state.change(i)
            if objective + penalty * violation < -temperature * math.log(1 - rng.random()):
                state.flip(i, objective, violation)
        best = min(best, (state.violation, state.objective, list(state.bits)))
        if progress == 1:
            break
    violation, objective, bits = best
    return bits, objective, violation == 0
