"""Saved models: a turn's checkpoint, and the best so far for each content hash.

Each is one small file that any process can read without DuckDB. A damaged one counts as missing,
which costs a warm start and no result. A model can be verified again, but a proof cannot, and a new
release may read a file differently or mend a bound: so a proof counts only in its own release.
"""

from __future__ import annotations

import hashlib
import json
import zlib
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from i2hs_core.problem.result import Status
from i2hs_core.runtime.files import atomic
from i2hs_core.store.layout import FORMAT, check_format
from i2hs_core.store.records import Finder, cost_text, parse_cost

if TYPE_CHECKING:
    from i2hs_core.problem.rows import Mask
    from i2hs_core.problem.weights import Cost

_RELEASE = version("i2hs")


@dataclass(frozen=True)
class SavedAnswer:
    """What a run knows about one content. `model` holds eight variables a byte."""

    content_hash: str
    run_id: str
    status: Status
    cost: Cost | None
    lower_bound: Cost | None
    model: bytes | None = field(repr=False)
    variables: int
    mere_start: bool = field(default=False, compare=False)
    """Another release saved it, which may have counted its cost in another way."""
    finder: Finder | None = None

    @classmethod
    def of(
        cls,
        content_hash: str,
        run_id: str,
        status: Status,
        cost: Cost | None,
        lower_bound: Cost | None,
        mask: Mask | None,
    ) -> SavedAnswer:
        import numpy as np

        model, variables = (None, 0) if mask is None else (np.packbits(mask).tobytes(), len(mask))
        return cls(content_hash, run_id, status, cost, lower_bound, model, variables)

    def mask(self) -> Mask | None:
        import numpy as np

        if self.model is None:
            return None
        return np.unpackbits(np.frombuffer(self.model, np.uint8), count=self.variables).view(bool)

    def as_start(self) -> SavedAnswer:
        return replace(self, status=Status.FEASIBLE, lower_bound=None, mere_start=True)

    @property
    def proved(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.INFEASIBLE)

    def beats(self, other: SavedAnswer) -> bool:
        """A lower cost wins; at the same cost a proof does, and then a higher bound."""
        if self.cost is not None and other.cost is not None and self.cost != other.cost:
            return self.cost < other.cost
        return self._strength > other._strength

    @property
    def _strength(self) -> tuple[bool, bool, bool, Cost]:
        bound = self.lower_bound
        return self.proved, self.cost is not None, bound is not None, bound or 0


def write_answer(path: Path, answer: SavedAnswer) -> None:
    """Replace the file whole. The checksum stands in for a sync, which would slow the search."""
    header = {
        "format": FORMAT,
        "release": _RELEASE,
        "content_hash": answer.content_hash,
        "run_id": answer.run_id,
        "status": answer.status,
        "cost": cost_text(answer.cost),
        "lower_bound": cost_text(answer.lower_bound),
        "variables": None if answer.model is None else answer.variables,
        "finder": answer.finder,
    }
    body = json.dumps(header).encode() + b"\n" + (answer.model or b"")
    with atomic(path, sync=False) as draft:
        draft.write_bytes(zlib.compress(body, level=1))


def read_answer(path: Path) -> SavedAnswer | None:
    try:
        line, _, model = zlib.decompress(path.read_bytes()).partition(b"\n")
    except (OSError, zlib.error):
        return None
    header = json.loads(line)
    check_format(header["format"], path)
    answer = SavedAnswer(
        header["content_hash"],
        header["run_id"],
        Status(header["status"]),
        parse_cost(header["cost"]),
        parse_cost(header["lower_bound"]),
        None if header["variables"] is None else model,
        header["variables"] or 0,
        finder=header.get("finder") and Finder(*header["finder"]),
    )
    if header.get("release") == _RELEASE:
        return answer
    return None if answer.model is None else answer.as_start()


def best_answer(store: Path, content_hash: str) -> SavedAnswer | None:
    """The best answer that any run has found for this content."""
    return read_answer(_best_path(store, content_hash))


def retire_checkpoint(store: Path, checkpoint: Path) -> None:
    """Keep a turn's last answer for later nights if it is the best, and drop it otherwise."""
    if answer := read_answer(checkpoint):
        path = _best_path(store, answer.content_hash)
        best = read_answer(path)
        if best is None or answer.beats(best):
            path.parent.mkdir(parents=True, exist_ok=True)
            checkpoint.replace(path)
    checkpoint.unlink(missing_ok=True)


def _best_path(store: Path, content_hash: str) -> Path:
    name = hashlib.sha256(content_hash.encode()).hexdigest()
    return store / "answers" / name[:2] / name
