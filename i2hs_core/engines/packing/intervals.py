"""Weighted interval scheduling: the exact answer where options meet on one time line only."""

from itertools import pairwise

import numpy as np

from i2hs_core.engines.packing.annealer.lanes import lanes_of
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Mask


def best_in_lanes(problem: Problem) -> Mask | None:
    """The best plan, if each option fills one run of groups and there is no other rule.

    That is so at one antenna, and at any number that share no satellite at any time.
    """
    packing, count = problem.packing, problem.num_variables
    if len(problem.hard) or packing.capacities or packing.charges:
        return None
    lanes = lanes_of(packing.groups, count)
    runs = np.bincount(lanes.options, minlength=count)
    if runs.max(initial=0) > 1:
        return None
    weights, firsts = problem.weights[lanes.options].tolist(), lanes.firsts.tolist()
    # For the groups before each: the most weight that they hold, and the run that ends them then.
    most, last = [0], [-1]
    for ending in pairwise(lanes.ending.tolist()):
        choices = ((most[firsts[run]] + weights[run], run) for run in range(*ending))
        weight, run = max([(most[-1], -1), *choices])
        most.append(weight)
        last.append(run)
    chosen, group = runs == 0, len(most) - 1
    while group:
        if last[group] < 0:
            group -= 1
        else:
            chosen[lanes.options[last[group]]], group = True, firsts[last[group]]
    return chosen
