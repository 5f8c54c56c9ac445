"""Where a ledger's pages are kept: in files that every worker sees, or in memory."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from decimal import Decimal
from pathlib import Path
from typing import TypeAlias

from i2hs_core.ipu.remote.outcomes import CallError, Obstacle
from i2hs_core.runtime.files import WriteError, write_text
from i2hs_core.runtime.locks import any_lock

Page: TypeAlias = dict[str, Decimal]

_VERSION = 1
# A lock is held for a few small writes. One held for this long belongs to a frozen process.
_LOCK_SECONDS = 10.0


class Books:
    """The pages of one instance that belongs to no batch."""

    def __init__(self) -> None:
        self._pages: dict[str, Page] = {}

    def read(self, name: str) -> Page:
        return self._pages.get(name, {})

    def write(self, name: str, page: Page) -> None:
        self._pages[name] = page

    def locked(self) -> AbstractContextManager[None]:
        """No one else writes a page during the block."""
        return nullcontext()

    def slot(self, count: int, give_up: Callable[[], bool]) -> AbstractContextManager[int]:
        """One of so many places for a call in flight, by its number."""
        return nullcontext(0)


class SharedBooks(Books):
    """A small file a page. If one cannot be read or written, no call is made."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def read(self, name: str) -> Page:
        path = self._folder / f"{name}.json"
        try:
            content = json.loads(path.read_bytes())
            page = {key: Decimal(value) for key, value in content["page"].items()}
            if content["version"] != _VERSION or not all(v.is_finite() for v in page.values()):
                raise ValueError("it is damaged, or from another version")
        except FileNotFoundError:
            return {}
        except (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as e:
            raise _broken(f"cannot read {path}: {e}") from None
        return page

    def write(self, name: str, page: Page) -> None:
        content = json.dumps({"version": _VERSION, "page": page}, default=str)
        try:
            write_text(self._folder / f"{name}.json", content)
        except WriteError as error:
            raise _broken(str(error)) from None

    @contextmanager
    def locked(self) -> Iterator[None]:
        deadline = time.monotonic() + _LOCK_SECONDS
        try:
            with any_lock([self._folder / "pages.lock"], lambda: time.monotonic() > deadline):
                yield
        except OSError as error:
            raise _broken(str(error)) from None

    @contextmanager
    def slot(self, count: int, give_up: Callable[[], bool]) -> Iterator[int]:
        slots = [self._folder / f"slot-{number}.lock" for number in range(count)]
        with ExitStack() as held:
            try:
                # Whoever has just had a slot must queue behind the one who is waiting for it.
                with any_lock([self._folder / "queue.lock"], give_up):
                    number = held.enter_context(any_lock(slots, give_up))
            except TimeoutError:
                text = f"other workers hold every slot (concurrent_calls is {count})"
                raise CallError(Obstacle.NO_SLOT, text) from None
            except OSError as error:
                raise _broken(str(error)) from None
            yield number


def _broken(text: str) -> CallError:
    return CallError(Obstacle.LEDGER_ERROR, f"the caps cannot be kept, so no call is made: {text}")
