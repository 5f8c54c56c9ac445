"""The traces of turns that are not folded yet, read from their journals for a query.

The reader pays for this, so a batch that nobody watches is no slower.
"""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pyarrow as pa

from i2hs_core.store.columns import to_arrow
from i2hs_core.store.journal import read_journal
from i2hs_core.store.layout import Table, entries
from i2hs_core.store.parts import read_part
from i2hs_core.store.publisher import EFFORT_COLUMNS, progress_of, turn_order

TRACES: tuple[Table, ...] = ("iterations", "ipu_calls")


def copy_journals(live: Path, folded: int, to: Path) -> None:
    """Those of a run that a table lacks, if it has the folds up to `folded`.

    The folders are read in the order in which a journal moves through them, so none slips by.
    """

    def copy(folder: Path) -> None:
        for journal in entries(folder):
            to.mkdir(parents=True, exist_ok=True)
            with suppress(FileNotFoundError):
                shutil.copyfile(journal, to / journal.name)

    copy(live / "open")
    copy(live / "closed")
    for fold in entries(live / "folds"):
        if int(fold.name) > folded:
            copy(fold)


def trace_in(copies: Path, table: Table, turns: Iterable[Path]) -> pa.Table:
    """The rows of a run's copied journals, which go on from its parts of `turns`."""
    journals, run_id = sorted(entries(copies), key=turn_order), copies.name
    has_later = any(journal.suffix != ".1" for journal in journals)
    progress = progress_of(read_part(part, EFFORT_COLUMNS) for part in (turns if has_later else ()))
    rows = (each for journal in journals for each in read_journal(journal, run_id, progress))
    return to_arrow(table, [row for its, row in rows if its == table])
