"""Telling Prefect how a batch went: artifacts for the UI, and events for automations."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import httpx
from prefect import get_run_logger
from prefect.artifacts import create_link_artifact, create_markdown_artifact
from prefect.events import emit_event
from prefect.runtime import flow_run

from i2hs_core.batch.allocation import UNANSWERED
from i2hs_core.report.render import as_text
from i2hs_core.report.write import Written
from i2hs_core.store.records import storable

FAILED = "i2hs.batch.failed"
REGRESSION = "i2hs.quality.regressed"
FALLBACK = "i2hs.ipu.fell-back"
BUDGET_SPENT = "i2hs.budget.spent"
SHORTFALL = "i2hs.plan.fell-short"
EVENTS = (FAILED, REGRESSION, FALLBACK, BUDGET_SPENT, SHORTFALL)
"""What a report can give rise to."""
UNPUBLISHED = "i2hs.publish.failed"

# An event is a notice, and the report has the full list.
_NAMES_IN_EVENT = 20
_TIMELINES_LINKED = 5
_UNSERVED = (
    "The whole page, as HTML. A browser opens no file from here, so copy the path. Under"
    " `i2hs serve`, or with the setting `report_url`, this is a link."
)


def unanswered(report: Written) -> int:
    return sum(report.counts[status] for status in UNANSWERED)


def announce(run_id: str, report: Written, report_url: str | None) -> None:
    path = storable(os.fspath(report.html))
    about = {"run_id": run_id, "report": path}
    if report_url:
        about["url"] = _address(report_url, f"reports/{report.html.name}")
    get_run_logger().info("Report: %s", about.get("url", path))
    if missing := unanswered(report):
        _emit(FAILED, report.verdict, unanswered=missing, **about)
    if worse := report.regressions:
        message = f"Worse than in the previous run: {len(worse):,}."
        _emit(REGRESSION, message, instances=worse[:_NAMES_IN_EVENT], **about)
    if short := list(report.shortfalls):
        more = f" Scenarios that fall short: {len(short):,}." if len(short) > 1 else ""
        message = f"{short[0]}: {report.shortfalls[short[0]]}{more}"
        _emit(SHORTFALL, message, instances=short[:_NAMES_IN_EVENT], **about)
    if report.fallbacks:
        message = f"Calls that fell back to a local annealer: {report.fallbacks:,}."
        _emit(FALLBACK, message, fallbacks=report.fallbacks, **about)
    if report.budget_spent:
        _emit(BUDGET_SPENT, "A cap on the Ising machine's bill was reached.", **about)
    # The report is on the disk, so a server that is out of reach fails nothing.
    with suppress(httpx.HTTPError):
        links = f"{_links(report, report_url, about['url'])}\n\n" if report_url else ""
        create_markdown_artifact(links + report.markdown, "summary", report.verdict)
        link_to_page(report.html, report.html.parents[1], report_url, "report")


def link_to_page(page: Path, store: Path, report_url: str | None, key: str) -> None:
    if report_url:
        address = _address(report_url, str(page.relative_to(store)))
        create_link_artifact(address, "Open the page", key, "The whole page, as HTML")
    else:
        create_link_artifact(page.as_uri(), storable(os.fspath(page)), key, _UNSERVED)


def _links(report: Written, report_url: str, page: str) -> str:
    timelines = [
        f"[Timeline of {as_text(name)}]({_address(report_url, path)})"
        for name, path in list(report.timelines.items())[:_TIMELINES_LINKED]
    ]
    return " · ".join([f"[Open the report]({page})", *timelines])


def _address(report_url: str, path: str) -> str:
    return f"{report_url.rstrip('/')}/{quote(path)}"


def announce_failure(cause: str) -> None:
    """The batch ended with no report."""
    _emit(FAILED, cause)


def announce_unpublished(run_id: str, message: str) -> None:
    _emit(UNPUBLISHED, message, run_id=run_id)


def _emit(event: str, message: str, **payload: Any) -> None:
    resource = {
        "prefect.resource.id": f"i2hs.batch.{flow_run.id}",
        "prefect.resource.name": flow_run.name or "i2hs",
    }
    emit_event(event, resource, payload={"message": message, **payload})
