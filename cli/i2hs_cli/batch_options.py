"""The options that `run` and `serve` share, and the checks that both make before Prefect starts."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from i2hs_cli import options
from i2hs_cli.options import option
from i2hs_core.settings import Settings
from i2hs_core.settings.load import load_settings
from i2hs_core.settings.secrets import shown

Catalog = Annotated[
    Path,
    typer.Argument(metavar="CATALOG", help="A folder of instances, or a CSV manifest of them."),
]
SHARED = {
    "store": options.Store,
    **{name: each for name, each in options.SOLVING.items() if name != "cores"},
    "workers": Annotated[int | None, option("workers", metavar="N")],
    "deadline": Annotated[str | None, option("deadline", metavar="WHEN")],
    "timezone": Annotated[str | None, option("timezone", metavar="ZONE")],
    "memory_limit": Annotated[str | None, option("memory_limit", metavar="SIZE")],
    "reuse": Annotated[bool | None, option("reuse", "--reuse/--no-reuse")],
    "only": Annotated[list[str] | None, option("only", metavar="PATTERN,…")],
    "tags": Annotated[list[str] | None, option("tags", "--tag", "--tags", metavar="TAG,…")],
    "vary": Annotated[list[str] | None, option("vary", metavar="NAME=VALUE,…")],
    "keep_jobs": Annotated[bool | None, option("keep_jobs", "--keep-jobs")],
    "publish": Annotated[str | None, option("publish", metavar="URL")],
    "report_url": Annotated[str | None, option("report_url", metavar="URL")],
    "dask": Annotated[str | None, option("dask", "--dask", metavar="ADDRESS")],
    "token_block": Annotated[str | None, option("token_block", metavar="NAME")],
    **options.SCHEDULING,
}

# The flow's form has a field for each of these. The rest go in its `settings`.
_IN_THE_FORM = (
    "store",
    "time_limit",
    "deadline",
    "workers",
    "ipu",
    "method",
    "reuse",
    "vary",
    "only",
    "tags",
)


def checked_settings(catalog: Path, flags: dict[str, Any]) -> Settings:
    """Refuse in a moment what the flow would refuse only after seconds of start-up."""
    from i2hs_core.batch.catalog import check_catalog
    from i2hs_core.batch.deadline import deadline_of
    from i2hs_core.batch.experiment import distinct_settings, with_variants
    from i2hs_core.batch.preflight import check_batch

    settings = load_settings(**flags)
    check_catalog(catalog)
    deadline_of(settings.batch)
    is_narrowed = settings.batch.vary or settings.batch.only or settings.batch.tags
    entries = with_variants(catalog, settings).entries if is_narrowed else []
    for each in distinct_settings(entries, settings):
        check_batch(each, has_token=not settings.batch.token_block)
    return settings


def flow_parameters(catalog: Path, flags: dict[str, Any], settings: Settings) -> dict[str, Any]:
    """The flags that were given, as JSON. The flow reads the other sources of settings itself.

    Prefect stores and shows parameters, so an address with a secret goes by the environment.
    """
    flat = settings.flat()
    given = {name: flat[name] for name, value in flags.items() if value not in (None, [])}
    if (address := settings.batch.publish) and "publish" in given and shown(address) != address:
        os.environ["I2HS_PUBLISH"] = address
        del given["publish"]
    if "vary" in given:
        given["vary"] = flags["vary"]  # As typed, and not cut at its commas.
    form = {name: given.pop(name) for name in _IN_THE_FORM if name in given}
    return {"catalog": str(catalog.resolve()), **form, "settings": given}


def quiet_prefect(level: str) -> None:
    """Keep Prefect's log off the terminal, but for this level. The UI still gets all of it."""
    import logging

    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", level)
    os.environ.setdefault("PREFECT_INTERNAL_LOGGING_LEVEL", "CRITICAL")
    logging.raiseExceptions = False
