"""Some options of a scenario as bits and inequalities, while the rest of a plan is held."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from i2hs_core.engines.service.cores.recorder import CoreRows
from i2hs_core.engines.service.cores.sweep import broken_cores
from i2hs_core.engines.service.form import COMMITMENTS, Service
from i2hs_core.engines.service.hypergraph import Aim, Guidance
from i2hs_core.engines.service.repair import reliefs, timetable_of
from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.engines.service.shapes.recorder import Recorders
from i2hs_core.ipu.program import Forms, Program, counters
from i2hs_core.problem.rows import Floats, Indices, Integers, Mask

# Seconds and money are counted in steps, at most this many to the largest amount of a rule. Finer
# ones would take slack bits and precision that a machine lacks, and repair mends the rounding.
_STEPS = 16
# The largest term of the objective, which leaves the smallest some bits in a 24-bit float.
_LARGEST_TERM = 1000
# A broken rule must cost more than mending it. Much more would freeze an annealer early.
_MARGIN = 1.5
# Of the options set free, about this share is in the plan.
_SHARE_CHOSEN = 0.25


def free_options(
    service: Service, chosen: Mask, guidance: Guidance, size: int, rng: np.random.Generator
) -> Indices:
    """Some contacts around one moment, and the most promising options that could replace them."""
    gaps = service.gaps
    if len(service) <= size:
        return np.arange(len(service))
    lacking = np.zeros(len(service), np.bool_)
    if guidance.aim is Aim.SHORTFALL:
        lacking = reliefs(timetable_of(service, chosen, np.flatnonzero(chosen)), ~chosen) > 0
    seed = rng.choice(np.flatnonzero(lacking) if lacking.any() else len(service))
    # Satellites meet only at antennas, so the plan is cut across time and not by satellite.
    away = np.abs(gaps.start - gaps.start[seed]) * rng.uniform(0.5, 1, len(service))
    away[gaps.classes == gaps.classes[seed]] /= 4
    taken = np.flatnonzero(chosen)
    freed = taken[np.argsort(away[taken])[: math.ceil(_SHARE_CHOSEN * size)]]
    held = np.setdiff1d(taken, freed)
    fits = ~chosen
    for band in service.limits.values():
        fits &= ~band.blocked(held)
    ranks = rng.permutation(len(service))
    if guidance.prices is not None:
        ranks[guidance.prices.order] = np.arange(len(service))
    candidates = np.flatnonzero(fits)
    merit = (1 + ranks[candidates]) * (1 + away[candidates])
    return np.sort(np.append(freed, candidates[np.argsort(merit)[: size - len(freed)]]))


def service_program(service: Service, chosen: Mask, free: Indices, aim: Aim) -> Program:
    """A bit for each free option. Limits are rules, and so are needs.

    For the shortfall, each need gets bits that stand in for what it lacks, at its penalty. For
    the objective, each need must stay as well met as it is.
    """
    linear: list[np.ndarray] = [service.stakes[free] * (1.0 if aim is Aim.OBJECTIVE else 0.0)]
    rules = Forms.of()
    for name, exact in service.among(free, chosen).items():
        band, step = _in_steps(exact)
        if band.penalties is None:
            rules += _forms(band, -1, band.bounds)
        elif name == COMMITMENTS or aim is Aim.OBJECTIVE:
            rules += _forms(band, 1, -np.minimum(band.bounds, band.sums(chosen[free])))
        else:
            stand_ins = counters(band.bounds, sum(map(len, linear)))
            rules += _forms(band, 1, -band.bounds).plus(stand_ins)
            linear.append(stand_ins.coefficients * band.penalties[stand_ins.rows.owners] * step)
    if service.recorder:
        sent, needed, penalties = _data_rows(service.recorder, chosen, free)
        if aim is Aim.OBJECTIVE:
            now = np.bincount(
                sent.rows.owners, sent.coefficients * chosen[free][sent.rows.items], len(needed)
            )
            rules += Forms(sent.rows, sent.coefficients, -np.minimum(needed, now))
        else:
            stand_ins = counters(needed, sum(map(len, linear)))
            rules += Forms(sent.rows, sent.coefficients, -needed.astype(float)).plus(stand_ins)
            linear.append(stand_ins.coefficients * penalties[stand_ins.rows.owners])
    terms = np.concatenate(linear)
    terms *= _LARGEST_TERM / max(np.abs(terms).max(initial=0), 1e-9)
    broken = np.full(len(rules.rows), _MARGIN * _LARGEST_TERM)
    return Program(terms, Forms.of(), rules, broken, len(free), of_options=True)


def _data_rows(recorder: Recorders, chosen: Mask, free: Indices) -> tuple[Forms, Integers, Floats]:
    """The cores that the free options can mend, in steps: their sums, needs and a step's shortfall.

    They are those that the held contacts break, alone or with a part of each free option.
    """
    options = np.union1d(free, np.flatnonzero(chosen))
    recorder, held, free = recorder.select(options), chosen[options], np.searchsorted(options, free)
    missing = replace(recorder, worth=0)
    held[free] = False
    shares = held.astype(float)
    shares[free] = _SHARE_CHOSEN
    rows = CoreRows.of(
        recorder, np.union1d(broken_cores(missing, held), broken_cores(missing, shares))
    )
    sums, amounts, left = rows.among(free, held)
    steps = -(-rows.largest // _STEPS)
    amounts = np.rint(amounts / steps[sums.owners])
    needed = np.minimum(-(-left // steps), np.bincount(sums.owners, amounts, len(left))).astype(
        np.int64
    )
    kept = needed > 0
    # Rows overlap, and what is missed in several is missed only once.
    sharing = np.r_[0, np.cumsum(rows.paid_by_grain(kept.astype(np.int64)) * rows.sizes)]
    overlaps = (sharing[rows.past] - sharing[rows.first]) / rows.needed
    penalties = (rows.penalties[rows.first] * steps)[kept] / overlaps[kept]
    return (
        Forms(sums.select(kept), amounts[kept[sums.owners]], np.zeros(kept.sum())),
        needed[kept],
        penalties,
    )


def _in_steps(band: Band) -> tuple[Band, int]:
    """The band in coarser units, with a limit's amounts rounded up, and the unit."""
    step = max(1, -(-int(band.amounts.max(initial=1)) // _STEPS))
    if band.penalties is None:
        amounts, bounds = -(-band.amounts // step), band.bounds // step
    else:
        amounts, bounds = (band.amounts + step // 2) // step, -(-band.bounds // step)
    return Band(band.first, band.past, amounts, bounds, band.penalties), step


def _forms(band: Band, sign: int, constants: Integers) -> Forms:
    rows = band.rows()
    return Forms(rows, sign * band.amounts[rows.items].astype(float), constants.astype(float))
