"""The Parquet store and its SQL views. `connect` is public; the modules are not."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from i2hs_core.store.connection import connect

__all__ = ["connect"]


def __getattr__(name: str) -> Any:
    """Import DuckDB only for those who query: a solver's process just writes journals."""
    if name != "connect":
        raise AttributeError(name)
    from i2hs_core.store.connection import connect

    return connect
