"""An experiment's variants side by side, and whether their differences are more than noise."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from i2hs_core.report.intervals import CONFIDENCE, FEWEST_SAMPLES, mean_interval
from i2hs_core.store.query import records
from i2hs_core.words import counted, some

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Pairs = Sequence[dict[str, Any]]
"""Rows of `compare_variants`."""

ALL = "all instances"
HEADINGS = ("instance", "variant", "measure", "mean", "difference", "95 % interval", "n", "verdict")

# These make an answer better or worse, each only where those before it do not. The rest describe.
_DECIDING = ("answered", "shortfall", "objective")
_MEASURES = (*_DECIDING, "price", "seconds", "bill")
_NOISE, _TOO_FEW = "noise", "too few seeds"
# Of a variant's verdicts, the first here speaks for it.
_VERDICTS = ("better", "worse", _TOO_FEW, _NOISE, "not comparable", "lower", "higher", "same")
_SAID = {_TOO_FEW: "with too few seeds", _NOISE: "within noise", "same": "the same"}


class Line(NamedTuple):
    """One measure of one variant, over its seeds."""

    instance: str
    variant: str
    measure: str
    unit: str | None
    mean: Decimal | None
    difference: float | None
    low: float | None
    high: float | None
    pairs: int
    verdict: str

    @property
    def shown(self) -> tuple[str, ...]:
        """Under `HEADINGS`."""
        mean = "" if self.mean is None else _number(self.mean)
        measure = f"{self.measure} ({self.unit})" if self.unit else self.measure
        change = _number(self.difference, "+") if self.difference else ""
        span = (
            f"{_number(self.low, '+')} to {_number(self.high, '+')}"
            if self.low != self.high
            else ""
        )
        return (
            self.instance,
            self.variant,
            measure,
            mean,
            change,
            span,
            str(self.pairs),
            self.verdict,
        )

    @property
    def on_page(self) -> dict[str, str]:
        return dict(zip(HEADINGS, self.shown, strict=True))


@dataclass(frozen=True)
class Experiment:
    lines: list[Line]
    notes: list[str]

    def as_dict(self) -> dict[str, Any]:
        return {"lines": [line._asdict() for line in self.lines], "notes": self.notes}

    @property
    def sentence(self) -> str:
        """Of each instance's variants, how many are better or worse than its baseline."""
        verdicts: dict[tuple[str, str], str] = {}
        for line in self.lines:
            key, word = (line.instance, line.variant), line.verdict.partition(",")[0]
            if line.instance != ALL and line.measure in _DECIDING and word != "baseline":
                verdicts[key] = min(verdicts.get(key, word), word, key=_VERDICTS.index)
        if not verdicts:
            return "Only the seed was varied."
        counts = Counter(verdicts.values())
        parts = (f"{counts[word]:,} {_SAID.get(word, word)}" for word in _VERDICTS if counts[word])
        return f"Variants against their baseline: {', '.join(parts)}."


def experiment(database: DuckDBPyConnection, run_id: str, against: str | None = None) -> Experiment:
    """With no lines if the run has no variants."""
    order = "variant_of, variant_number, seed"
    pairs = records(database, f"FROM compare_variants($1, $2) ORDER BY {order}", run_id, against)
    instances = _grouped(pairs, "variant_of")
    lines = [line for own in instances.values() for line in _instance_lines(own)]
    notes = list(_notes(pairs, lines))
    return Experiment([*_overall_lines(pairs), *lines], notes)


def _instance_lines(pairs: Pairs) -> Iterator[Line]:
    decided: set[str] = set()
    measures = _grouped(pairs, "measure")
    for measure in (each for each in _MEASURES if _tells(each, measures)):
        for variant, own in _grouped(measures[measure], "variant").items():
            line = _line(own, judges=measure in _DECIDING and variant not in decided)
            if line.difference and line.verdict != _NOISE:
                decided.add(variant)
            yield line


def _tells(measure: str, measures: dict[str, Pairs]) -> bool:
    if not (pairs := measures.get(measure)):
        return False
    match measure:
        case "answered":
            return not all(pair["figure"] for pair in pairs)
        case "seconds":  # Otherwise each took its time limit.
            return any(pair["proved"] or "time_limit=" in pair["variant"] for pair in pairs)
        case "price" if all(pair["unit"] == "price" for pair in measures.get("objective", ())):
            return False
    return measure in _DECIDING or any(pair["figure"] for pair in pairs)


def _line(own: Pairs, *, judges: bool) -> Line:
    first, paired = own[0], [pair for pair in own if pair["difference"] is not None]
    mean = sum((pair["figure"] for pair in paired or own), Decimal(0)) / len(paired or own)
    head = first["variant_of"], first["variant"], first["measure"], first["unit"], mean
    if any(pair["baseline"] == pair["variant"] for pair in own):
        return Line(*head, None, None, None, len(paired or own), "baseline")
    if not paired:
        return Line(*head, None, None, None, 0, "not comparable")
    differences = [float(pair["difference"]) for pair in paired]
    words = ("lower", "higher")
    if judges:
        words = ("better", "worse") if first["sense"] == "min" else ("worse", "better")
    exact = first["measure"] in _DECIDING and len(set(differences)) == 1
    return Line(*head, *_judged(differences, words, exact and all(it["proved"] for it in paired)))


def _judged(
    differences: list[float], words: tuple[str, str], proved: bool
) -> tuple[float, float | None, float | None, int, str]:
    """The end of a line. `words` are for a difference below 0, and for one above."""
    interval = mean_interval(differences)
    mean, low, high = interval
    verdict = "same" if not any(differences) else words[1] if mean > 0 else words[0]
    if proved:
        return mean, mean, mean, len(differences), f"{verdict}, proved"
    if math.isinf(low):
        return mean, None, None, len(differences), _TOO_FEW if any(differences) else verdict
    noise = any(differences) and not interval.excludes_zero
    return mean, low, high, len(differences), _NOISE if noise else verdict


def _overall_lines(pairs: Pairs) -> Iterator[Line]:
    """Units differ among instances, so each pair gives a share of the larger of its two figures."""
    for variant, own in _grouped(pairs, "variant").items():
        gains: dict[tuple[str, int], float] = {}
        for pair in sorted(own, key=lambda pair: _MEASURES.index(pair["measure"])):
            key, difference = (pair["variant_of"], pair["seed"]), pair["difference"]
            if pair["measure"] not in _DECIDING or pair["baseline"] == variant or gains.get(key):
                continue
            if difference is not None:
                larger = max(abs(pair["figure"]), abs(pair["baseline_figure"])) or 1
                gains[key] = float(difference / larger) * (100 if pair["sense"] == "max" else -100)
        if len({instance for instance, _ in gains}) > 1:
            judged = _judged([*gains.values()], ("worse", "better"), proved=False)
            yield Line(ALL, variant, "gain", "%", None, *judged)


def _notes(pairs: Pairs, lines: Sequence[Line]) -> Iterator[str]:
    turns = [pair for pair in pairs if pair["measure"] == "answered"]
    if any(line.verdict == _NOISE for line in lines):
        yield "Noise: the interval holds 0, so other seeds may turn the difference round."
    if any(line.verdict == _TOO_FEW for line in lines):
        yield f"It takes {FEWEST_SAMPLES} seeds to tell a difference from noise: vary seed=0..4."
    judged = sum(line.low != line.high for line in lines)
    if by_chance := round(judged * (1 - CONFIDENCE)):
        yield f"Of {judged:,} intervals, about {by_chance:,} would miss 0 by chance alone."
    others = [pair for pair in turns if pair["baseline"] != pair["variant"]]
    for why, count in Counter(pair["unfair"] for pair in others if pair["unfair"]).items():
        yield f"Left out, for {why}: {counted(count, 'pair')} of {len(others):,}."
    if first := sum(it["status"] == "feasible" and it["found_by"] == "first_model" for it in turns):
        yield f"In {first:,} of {len(turns):,} results the search did not better its first answer."
    if fell := Counter(pair["variant"] for pair in turns if pair["fallbacks"]):
        which = some([f"{variant} ({counted(count, 'result')})" for variant, count in fell.items()])
        yield f"A cap or a fault left some calls to the local annealer in {which}."


def _grouped(pairs: Iterable[dict[str, Any]], column: str) -> dict[str, Pairs]:
    groups = defaultdict(list)
    for pair in pairs:
        groups[pair[column]].append(pair)
    return dict(groups)


def _number(number: Any, sign: str = "") -> str:
    """Three digits of a small one, and every whole digit of a large one."""
    if abs(number) < 1:
        return f"{float(number):{sign}.3g}"
    return f"{number:{sign},.{2 if abs(number) < 100 else 1}f}".rstrip("0").rstrip(".")
