"""Taking only some of a catalog's instances, by pattern or by tag."""

import fnmatch
import glob
import re
from collections.abc import Sequence

from i2hs_core.batch.catalog import Catalog
from i2hs_core.errors import SettingsError
from i2hs_core.settings.batch import BatchSettings
from i2hs_core.settings.fields import suggestion
from i2hs_core.store.records import storable
from i2hs_core.words import some

_NAMES_IN_ERROR = 5


def selected(catalog: Catalog, settings: BatchSettings) -> Catalog:
    """Those that match any pattern and have any tag. One that finds nothing is an error."""
    entries, skipped = catalog.entries, catalog.skipped
    if settings.only:
        names = [storable(entry.name) for entry in entries]
        # A name that looks like a pattern, as "day [1].csv" does, means that instance alone.
        literal = set(names)
        patterns = [glob.escape(it) if it in literal else it for it in settings.only]
        matches = _matcher(patterns)
        entries = [entry for entry, name in zip(entries, names, strict=True) if matches.match(name)]
        skipped = {name: why for name, why in skipped.items() if matches.match(name)}
        found = [storable(entry.name) for entry in entries]
        for pattern in patterns:
            if not any(map(_matcher([pattern]).match, found)):
                raise SettingsError(f"only: no instance matches {pattern!r}{_hint(pattern, names)}")
    if settings.tags:
        known = sorted({tag.lower() for entry in entries for tag in entry.tags})
        wanted = {tag.lower() for tag in settings.tags}
        for tag in sorted(wanted - set(known)):
            hint = _hint(tag, known) if known else "; tags come from a manifest's column `tags`"
            whose = "instance that matches" if settings.only else "instance"
            raise SettingsError(f"tags: no {whose} has the tag {tag!r}{hint}")
        entries = [entry for entry in entries if wanted & {tag.lower() for tag in entry.tags}]
        skipped = {}
    return Catalog(entries, skipped)


def pattern_for(name: str) -> str:
    """It matches this name, also once a list of patterns is split at its commas and trimmed."""
    return re.sub(r",|^\s|\s$", "?", glob.escape(storable(name)))


def _matcher(patterns: Sequence[str]) -> re.Pattern[str]:
    """A pattern stands for what it matches, and for what lies in such a folder."""
    plain = [pattern.removeprefix("./").rstrip("/") for pattern in patterns]
    forms = (form for it in plain for form in (it, f"{it}/*"))
    return re.compile("|".join(map(fnmatch.translate, forms)))


def _hint(word: str, known: list[str]) -> str:
    return suggestion(word, known) or f"; there are {some(known, _NAMES_IN_ERROR)}"
