"""A catalog: a folder of instances, searched recursively, or a manifest that lists them."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from i2hs_core.batch.manifest import Entry, is_manifest, read_manifest
from i2hs_core.errors import InputError
from i2hs_core.inputs.kind import PART_OF_FOLDER
from i2hs_core.inputs.registry import is_instance_folder, skip_reason

__all__ = ["Catalog", "Entry", "check_catalog", "read_catalog"]

_UNUSED_MANIFEST = "a manifest, which counts only when it is given as the catalog"


@dataclass(frozen=True)
class Catalog:
    entries: list[Entry] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    """Why each other file or folder is no instance."""


def read_catalog(path: Path, store: Path | None = None) -> Catalog:
    """List the instances. One that turns out missing or unreadable is its own turn's error."""
    path = path.absolute()
    _check_access(path)
    catalog = Catalog()
    if path.is_dir():
        catalog.entries.extend(_walk(Entry("", path), store, catalog.skipped, set()))
    elif not _lists_instances(path):
        catalog.entries.append(Entry(path.name, path))
    else:
        catalog.entries.extend(_listed(path, store, catalog.skipped))
    if not catalog.entries:
        examples = [f"{name} ({why})" for name, why in list(catalog.skipped.items())[:3]]
        skipped = f"; skipped {', '.join(examples)}" if examples else ""
        raise InputError(path, None, f"there is no instance in this catalog{skipped}")
    return catalog


def check_catalog(path: Path) -> None:
    """The checks that need no walk through a folder."""
    _check_access(path)
    if not path.is_dir() and _lists_instances(path):
        read_manifest(path, {})


def _check_access(path: Path) -> None:
    if not os.access(path, os.F_OK):
        raise InputError(path, None, "there is no such folder or manifest")
    if not os.access(path, os.R_OK):
        raise InputError(path, None, "cannot read it: permission denied")


def _lists_instances(path: Path) -> bool:
    """A file that is neither is taken for a manifest, whose reader says what it lacks."""
    return is_manifest(path) or skip_reason(path) is not None


def _listed(manifest: Path, store: Path | None, skipped: dict[str, str]) -> Iterator[Entry]:
    """A row may name a folder. A row for an instance in it then takes precedence."""
    rows = read_manifest(manifest, skipped)
    named = {row.name for row in rows}
    for row in rows:
        if not os.path.isdir(row.path):  # noqa: PTH112
            yield row
            continue
        for entry in _walk(row, store, skipped, set()):
            if entry.name == row.name or entry.name not in named:
                named.add(entry.name)
                yield entry


def _walk(
    folder: Entry, store: Path | None, skipped: dict[str, str], seen: set[Path]
) -> Iterator[Entry]:
    """The instances under a folder, in order of name, each with the folder's attributes."""
    seen.add(folder.path.resolve())
    if is_instance_folder(folder.path):
        yield replace(
            folder, name=folder.name if folder.name not in ("", ".") else folder.path.resolve().name
        )
    try:
        with os.scandir(folder.path) as listing:
            items = sorted(listing, key=lambda item: item.name)
    except OSError:
        yield replace(folder, name=folder.name or ".")
        return
    for item in items:
        name = f"{folder.name}/{item.name}" if folder.name not in ("", ".") else item.name
        entry = replace(folder, name=name, path=Path(item.path))
        if os.path.isdir(item):  # noqa: PTH112
            if why := _folder_skip_reason(entry.path, store, seen):
                skipped[f"{name}/"] = why
            else:
                yield from _walk(entry, store, skipped, seen)
        elif why := skip_reason(entry.path):
            if why == PART_OF_FOLDER:
                continue
            manifest = not item.name.startswith((".", "~")) and is_manifest(entry.path)
            skipped[name] = _UNUSED_MANIFEST if manifest else why
        else:
            yield entry


def _folder_skip_reason(folder: Path, store: Path | None, seen: set[Path]) -> str | None:
    if folder.name.startswith(".") or folder.name in ("__MACOSX", "__pycache__", "lost+found"):
        return "a hidden or system folder"
    real = folder.resolve()
    if (store and real == store.resolve()) or os.path.isfile(folder / "store.json"):  # noqa: PTH113
        return "a store of results"
    # Of a folder and a link to it, the folder gives the names, unless it is hidden.
    above = [place for place in real.parents if place in seen] if folder.is_symlink() else []
    if real in seen or (above and "/." not in f"/{real.relative_to(above[0])}"):
        return "a link to a folder that is searched already"
    return None
