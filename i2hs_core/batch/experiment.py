"""Fanning a catalog's instances out over their variants."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, product
from pathlib import Path, PurePosixPath
from typing import Any

from i2hs_core.batch.catalog import Catalog, read_catalog
from i2hs_core.batch.factors import AS_IS, MOST_VARIANTS, Factors, parse_factors
from i2hs_core.batch.manifest import Entry
from i2hs_core.batch.selection import selected
from i2hs_core.batch.variant import Variant
from i2hs_core.errors import InputError, SettingsError
from i2hs_core.inputs.registry import recognised
from i2hs_core.inputs.scenario.recognise import SCENARIO, VARIED_KEYS, VARIED_TABLES
from i2hs_core.ipu.open import token_variable
from i2hs_core.settings import DECLARED, Settings
from i2hs_core.settings.batch import DEFAULT_TIME_LIMIT
from i2hs_core.settings.fields import Json, to_json
from i2hs_core.settings.shift import Shift

_UNTOUCHED = "nothing that the experiment varies bears on it"


def with_variants(path: Path, settings: Settings) -> Catalog:
    """A catalog's real instances, and then its variants: all of one seed before any of the next."""
    given = parse_factors(settings.batch.vary)
    catalog = selected(read_catalog(path, settings.batch.store), settings.batch)
    folders = defaultdict(lambda: path.parent, dict.fromkeys(given, Path()))
    real = [entry for entry in catalog.entries if not given and not all(entry.factors or [{}])]
    variants: list[list[Entry]] = []
    skipped = dict(catalog.skipped)
    for entry in catalog.entries:
        if rows := [row | given for row in entry.factors or [{}] if row or given]:
            if own := list(_variants(entry, rows, settings, folders)):
                variants.append(own)
            elif given or all(entry.factors):
                skipped[entry.name] = _UNTOUCHED
    if not (real or variants):
        raise SettingsError("vary: what is varied bears on no instance of this catalog")
    fanned = sorted(chain(*variants), key=lambda entry: entry.variant.seed if entry.variant else 0)
    return Catalog([*real, *fanned], skipped)


def distinct_settings(entries: Sequence[Entry], settings: Settings) -> list[Settings]:
    """Those that the entries are solved under, seeds aside."""
    found = {repr({**it.settings, "seed": 0}): it for e in entries if (it := e.variant)}
    distinct = [settings, *(variant.applied(settings) for variant in found.values())]
    variables = sorted(filter(None, set(map(token_variable, distinct))))
    if settings.batch.token_block and len(variables) > 1:
        raise SettingsError(
            f"token_block holds one machine's token; for several, set {' and '.join(variables)}"
        )
    return distinct


def _variants(
    entry: Entry, rows: list[Factors], settings: Settings, folders: Mapping[str, Path]
) -> Iterator[Entry]:
    """`folders` has, by name, where a file that is a value lies."""
    edited, unused = _bearing(entry, {name for row in rows for name in row}, settings)
    kept = [{name: row[name] for name in row if name not in unused} for row in rows]
    rows = [own for own, row in zip(kept, rows, strict=True) if own == row or own.keys() - {"seed"}]
    base = settings.flat()
    base["time_limit"] = entry.time_limit or base["time_limit"] or DEFAULT_TIME_LIMIT
    numbers: dict[str, int] = {}
    for varied in _combinations(_with_controls(rows)):
        values = {name: _located(name, text, folders[name]) for name, text in varied.items()}
        edits = {name: text for name, text in values.items() if name in edited}
        changed = {
            name: _setting(name, text, base[name])
            for name, text in values.items()
            if name not in edited
        }
        variant = Variant(entry.name, varied, 0, 0, changed, edits)
        variant = replace(
            variant,
            number=numbers.setdefault(variant.label, len(numbers) + 1),
            seed=changed.get("seed", settings.search.seed),
        )
        same_problem = not edits and all(DECLARED[name].group != "schedule" for name in changed)
        yield replace(
            entry,
            name=variant.name,
            time_limit=changed.get("time_limit") or entry.time_limit,
            best_known=entry.best_known if same_problem else None,
            family=entry.family or str(PurePosixPath(entry.name).parent),
            variant=variant,
        )


def _bearing(entry: Entry, names: set[str], settings: Settings) -> tuple[set[str], set[str]]:
    """Of the names, those that edit this instance as a scenario, and those that do nothing."""
    of_scenarios = {n for n in names if n.partition(".")[0] in VARIED_KEYS | VARIED_TABLES}
    of_schedules = {n for n in names if n in DECLARED and DECLARED[n].group == "schedule"}
    if not (of_scenarios or of_schedules):
        return set(), set()
    try:
        kind = recognised(entry.path, settings.schedule)
    except InputError:
        kind = None
    # Its own turn says what is wrong with an instance that cannot be told.
    if kind is SCENARIO or kind is None:
        return of_scenarios, set()
    return set(), (of_scenarios - of_schedules if kind.is_schedule else of_scenarios | of_schedules)


def _with_controls(rows: list[Factors]) -> list[Factors]:
    """A single value, or shifts alone, would leave nothing to compare with."""
    for name in {name for row in rows for name in row} - {"seed"}:
        values = {value for row in rows for value in row.get(name, [AS_IS])}
        if AS_IS not in values and (len(values) == 1 or all(map(Shift.of, values))):
            rows = [row | {name: (AS_IS, *row[name])} for row in rows]
    # Rows that each change something else have the instance itself in common.
    names = [row.keys() - {"seed"} for row in rows]
    if names and not set.intersection(*names) and all(names):
        seeds = {seed: None for row in rows for seed in row.get("seed", [AS_IS])}
        rows = [{"seed": tuple(seeds)}, *rows]
    return rows


def _combinations(rows: list[Factors]) -> list[dict[str, str]]:
    if sum(math.prod(map(len, row.values())) for row in rows) > MOST_VARIANTS:
        raise SettingsError(f"vary: an instance may have up to {MOST_VARIANTS:,} variants")
    found = {}
    for row in rows:
        names = sorted(row, key=lambda name: name == "seed")
        for values in product(*(row[name] for name in names)):
            varied = {name: it for name, it in zip(names, values, strict=True) if it != AS_IS}
            found[frozenset(varied.items())] = varied
    return list(found.values())


def _setting(name: str, text: str, old: Json) -> Any:
    declared = DECLARED[name]
    try:
        if text.lower() == "none" and (declared.optional or declared.kind is tuple):
            return to_json(declared.default)
        if declared.kind is tuple:
            return text.replace("+", " ").split()
        if shift := Shift.of(text):
            size = None if shift.share is not None else declared.value_of(shift.size)
            return to_json(shift.applied(declared.value_of(old), size))
        return to_json(declared.value_of(text))
    except (ValueError, SettingsError) as error:
        raise SettingsError(f"vary: {name}={text}: {error}") from None


def _located(name: str, text: str, folder: Path) -> str:
    if name not in (*VARIED_TABLES, "outages"):
        return text
    if not (path := (folder / Path(text).expanduser()).absolute()).exists():
        raise SettingsError(f"vary: {name}={text}: there is no such file")
    return str(path)
