"""Whose account a remote call is charged to."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class CallScope:
    """An instance's place in a batch.

    Batches with the same `folder` share the limit on concurrent calls and the monthly budget.
    Those with the same `run_id` too, such as a run and its resumption, share every cap.
    """

    folder: Path
    run_id: str
    instance: str
    token: str | None = field(default=None, repr=False)
    """A token from a secret store. It takes the place of the one in the environment."""
