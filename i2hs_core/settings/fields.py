"""How a setting is declared."""

from dataclasses import field
from typing import Any


def setting(default: Any, about: str) -> Any:
    """A dataclass field with the sentence that the help, the form and the docs show for it."""
    return field(default=default, metadata={"about": about})
