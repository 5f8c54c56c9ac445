"""Some options of a scenario as bits and inequalities, while the rest of a plan is held."""

from __future__ import annotations

import numpy as np

from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.guidance import Guidance
from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.ipu.program import Forms, Program
from i2hs_core.problem.rows import Floats, Indices, Integers, Mask, Rows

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
    if guidance.for_shortfall:
        for band in service.needs:
            lacking |= band.paid(band.lacking(chosen)) > 0
    seed = rng.choice(np.flatnonzero(lacking) if lacking.any() else len(service))
    # Satellites meet only at antennas, so the plan is cut across time and not by satellite.
    away = np.abs(gaps.start - gaps.start[seed]) * rng.uniform(0.5, 1, len(service))
    away[gaps.satellite == gaps.satellite[seed]] /= 4
    taken = np.flatnonzero(chosen)
    freed = taken[np.argsort(away[taken])[: max(1, int(_SHARE_CHOSEN * size))]]
    held = np.setdiff1d(taken, freed)
    fits = ~chosen
    for band in service.limits:
        room = band.bounds - band.sums(held)
        fits &= (band.paid((room <= 0).astype(np.int64)) == 0) & (band.amounts <= room[band.first])
    ranks = rng.permutation(len(service))
    if guidance.prices is not None:
        ranks[guidance.prices.order] = np.arange(len(service))
    candidates = np.flatnonzero(fits)
    merit = (1 + ranks[candidates]) * (1 + away[candidates])
    return np.sort(np.append(freed, candidates[np.argsort(merit)[: size - len(freed)]]))


def service_program(service: Service, chosen: Mask, free: Indices, for_shortfall: bool) -> Program:
    """A bit for each free option. Limits are rules, and so are needs.

    For the shortfall, each need gets bits that stand in for what it lacks, at its penalty. For
    the objective, each need must stay as well met as it is.
    """
    held, now = np.setdiff1d(np.flatnonzero(chosen), free), chosen[free]
    linear: list[np.ndarray] = [service.costs[free] * (0.0 if for_shortfall else 1.0)]
    rules = Forms.of()
    for whole in service.limits:
        band, step = _in_steps(whole.among(free, held))
        rules += _forms(band, -1, band.bounds)
    for whole in (service.commitments, *service.needs):
        band, step = _in_steps(whole.among(free, held))
        if whole is service.commitments or not for_shortfall:
            rules += _forms(band, 1, -np.minimum(band.bounds, band.sums(now)))
            continue
        assert band.penalties is not None
        stand_ins, worths = _stand_ins(band.bounds, sum(map(len, linear)))
        rules += _joined(_forms(band, 1, -band.bounds), stand_ins, worths)
        linear.append(worths * band.penalties[stand_ins.owners] * float(step))
    terms = np.concatenate(linear)
    terms *= _LARGEST_TERM / max(np.abs(terms).max(initial=0), 1e-9)
    penalties = np.full(len(rules.rows), _MARGIN * _LARGEST_TERM)
    return Program(terms, Forms.of(), rules, penalties, len(free), of_options=True)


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


def _stand_ins(most: Integers, first_bit: int) -> tuple[Rows, Floats]:
    """For each row, new bits that can count up to its `most`, and what each counts for."""
    counts = np.frexp(most)[1]
    bits = Rows.sized(counts, first_bit + np.arange(counts.sum()))
    return bits, 2.0 ** (np.arange(len(bits.items)) - bits.starts[bits.owners])


def _joined(forms: Forms, more: Rows, coefficients: Floats) -> Forms:
    order = np.argsort(np.concatenate((forms.rows.owners, more.owners)), kind="stable")
    rows = Rows.sized(forms.rows.sizes + more.sizes, np.append(forms.rows.items, more.items)[order])
    return Forms(rows, np.append(forms.coefficients, coefficients)[order], forms.constants)
