"""On a resume: withdrawing the results of instances whose problem is no longer the same."""

from collections.abc import Iterator

from i2hs_core.batch.catalog import Catalog
from i2hs_core.batch.manifest import Entry
from i2hs_core.batch.occasions import Occasions
from i2hs_core.batch.supervisor import described
from i2hs_core.errors import InputError
from i2hs_core.inputs.load import content_hash
from i2hs_core.inputs.sources import Sources
from i2hs_core.problem.result import Status
from i2hs_core.settings import Settings
from i2hs_core.store.records import Outcome, storable
from i2hs_core.store.run import Run
from i2hs_core.store.turn import Turn

_CHANGED = "its files or settings have changed, and it has not been solved again"
_GONE = "its files or settings have changed, and it is no longer in the catalog"
_NO_CONTENT = Sources({}).content_hash()


def withdraw_outdated(
    run: Run, catalog: Catalog, settings: Settings, occasions: Occasions, *, new_rules: bool
) -> int:
    """Give each a row with no answer, and count them. `new_rules`: a schedule setting is new.

    Only the turns at an instance's newest content count. So from this row on the old answer is
    gone from `results`, whether the next turn succeeds, fails, is killed or never comes.
    """
    outdated = list(_outdated(run, catalog, settings, occasions, new_rules))
    for name, outcome in outdated:
        Turn.begin(run.store, run.id, name).finish(outcome)
    run.publish()
    return len(outdated)


def _outdated(
    run: Run, catalog: Catalog, settings: Settings, occasions: Occasions, new_rules: bool
) -> Iterator[tuple[str, Outcome]]:
    entries = {storable(entry.name): entry for entry in catalog.entries}
    skipped = set(map(storable, catalog.skipped))
    for name, standing in run.standings().items():
        if standing.content_hash is None:
            continue
        if entry := entries.get(name):
            if (digest := _hash_now(entry, settings, occasions)) != standing.content_hash:
                outcome = Outcome(status=Status.ERROR, error=_CHANGED, content_hash=digest)
                yield entry.name, described(outcome, entry)
        elif (new_rules or name in skipped) and standing.content_hash != _NO_CONTENT:
            yield name, Outcome(status=Status.ERROR, error=_GONE, content_hash=_NO_CONTENT)


def _hash_now(entry: Entry, settings: Settings, occasions: Occasions) -> str:
    try:
        return content_hash(entry.path, entry.settings(settings), occasions.of(entry))
    except InputError:
        return _NO_CONTENT
