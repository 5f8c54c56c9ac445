"""From the name of an IPU to the dispatcher that calls it. Back ends are imported on demand."""

from __future__ import annotations

from typing import TYPE_CHECKING

from i2hs_core.errors import SettingsError

if TYPE_CHECKING:
    from i2hs_core.clock import Clock
    from i2hs_core.ipu.protocol import Dispatcher, Ipu
    from i2hs_core.ipu.scope import CallScope
    from i2hs_core.settings import Settings
    from i2hs_core.trace import Observer


def preflight(settings: Settings, token: str | None = None) -> None:
    """Raise `SettingsError` if the chosen IPU cannot work. Nothing is sent anywhere."""
    if settings.search.ipu not in ("local", "neal"):
        raise SettingsError(f"ipu is {settings.search.ipu!r}; choose local or neal")


def open_dispatcher(
    settings: Settings, clock: Clock, observer: Observer, decimals: int, scope: CallScope | None
) -> Dispatcher:
    """The way to the chosen IPU for one instance, whose weights have so many `decimals`."""
    from i2hs_core.ipu.direct import DirectDispatcher

    preflight(settings)
    ipu = _in_process(settings.search.ipu, clock, settings.search.seed)
    return DirectDispatcher(ipu, clock, observer, decimals)


def _in_process(name: str, clock: Clock, seed: int) -> Ipu:
    if name == "neal":
        from i2hs_core.ipu.neal import NealIpu

        return NealIpu(clock, seed)
    from i2hs_core.ipu.local import LocalIpu

    return LocalIpu()
