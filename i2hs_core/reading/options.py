"""What a user can tell the readers of passes and outages, where a table does not say it."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class ReadOptions:
    date_order: str | None = None
    zone: str | None = None
    """Of the times that name none, or none that can be told."""
    best_priority: str | None = None
    """`lowest` if priorities are ranks, or `highest`. None goes by the column's title."""
    columns: tuple[str, ...] = ()
    """Each is `role=title`, or `role=` for none. Roles in the table's order may go first."""
    strict: bool = True
    """Whether a title in `columns` that the table lacks is an error."""

    def for_plan(self) -> "ReadOptions":
        """For a plan of ours, which may have columns of its own in place of the input's."""
        return replace(self, strict=False)
