"""The tables that belong to a pass table by their names: NAME.outages.csv beside NAME.csv.

Letter case and compression do not count, on either side.
"""

import glob
import re
from pathlib import Path

from i2hs_core.reading.source import plain_name

TABLE_SUFFIX = r"\.(csv|tsv|txt|xlsx|json|jsonl|geojson|yaml|yml|xml|parquet)"


def beside(table: Path, role: str) -> list[Path]:
    stem = _stem(table)
    pattern = "".join(
        f"[{c.lower()}{c.upper()}]" if c.isascii() and c.isalpha() else glob.escape(c)
        for c in f"{stem}.{role}."
    )
    found = sorted(filter(Path.is_file, table.parent.glob(f"{pattern}*")))
    owners = {file: owner for file in found if (owner := _owner(file, role)) is not None}
    # On a disk that tells Day.csv from day.csv, each keeps its own.
    return [file for file, of in owners.items() if of == stem or not _has_table(table.parent, of)]


def is_beside(file: Path, role: str) -> bool:
    return _owner(file, role) is not None


def missing_owner(file: Path) -> str | None:
    """The NAME of a NAME.outages.csv, or the like, that lies beside no table."""
    owner = _owner(file, "(?:outages|stations|satellites|providers|bookings)")
    if not owner or _has_table(file.parent, owner):
        return None
    return None if owner.lower() in (_stem(it).lower() for it in file.parent.iterdir()) else owner


def _owner(file: Path, role: str) -> str | None:
    found = re.fullmatch(rf"(?is)(.*)\.{role}{TABLE_SUFFIX}", plain_name(file))
    return found[1] if found else None


def _stem(table: Path) -> str:
    return plain_name(table).rsplit(".", 1)[0]


def _has_table(folder: Path, stem: str) -> bool:
    return any(_stem(file) == stem for file in folder.glob(f"{glob.escape(stem)}.*"))
