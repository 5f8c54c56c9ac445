"""Serving the reports, and the timelines, plans and solutions that they link to, on loopback."""

import os
import re
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes, urlsplit

from i2hs_core.errors import I2hsError
from i2hs_core.plans.outputs import STATE_SUFFIX, TIMELINE_SUFFIX
from i2hs_core.store.layout import PLAN_STEM

_HOST = "127.0.0.1"
# A page of another site, whose name has been pointed at loopback, asks under that name.
_OWN_NAMES = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.IGNORECASE)
_FOLDERS = ("reports", "plans", "solutions")
_RECORDS = (STATE_SUFFIX, f"{PLAN_STEM}.run.json")
_TYPES = {".csv": "text/csv", ".ics": "text/calendar", ".json": "application/json"}
_MISSING = "No report or plan is here. Its run may not have finished, or may have been pruned"


@contextmanager
def serving_reports(store: Path, port: int) -> Iterator[str]:
    """Gives the address. Port 0 is any that is free."""
    try:
        server = ThreadingHTTPServer((_HOST, port), partial(_Handler, store))
    except (OSError, OverflowError) as error:
        cause = getattr(error, "strerror", error)
        raise I2hsError(f"cannot serve the reports on port {port}: {cause}") from None
    with server:
        threading.Thread(target=server.serve_forever, name="reports", daemon=True).start()
        try:
            yield f"http://{_HOST}:{server.server_port}"
        finally:
            server.shutdown()


def _served_file(store: Path, address: str) -> Path | None:
    """Neither a draft, a record of bookings, nor what a link inside these folders leads out to."""
    folder, _, rest = os.fsdecode(unquote_to_bytes(address)).lstrip("/").partition("/")
    if folder not in _FOLDERS or "\0" in rest:
        return None
    root = (store / folder).resolve()
    path = (root / rest).resolve()
    is_private = path.name.startswith(".") or path.name.endswith(_RECORDS)
    return path if path.is_relative_to(root) and path.is_file() and not is_private else None


def _type_of(address: str, path: Path) -> str:
    """Only our own pages are HTML, whatever an instance is called."""
    is_report = address.startswith("/reports/") and path.suffix == ".html"
    is_page = is_report or path.name.endswith(TIMELINE_SUFFIX)
    return f"{'text/html' if is_page else _TYPES.get(path.suffix, 'text/plain')}; charset=utf-8"


class _Handler(BaseHTTPRequestHandler):
    timeout = 60

    def __init__(self, store: Path, *request: Any) -> None:
        self._store = store
        with suppress(ConnectionError):
            super().__init__(*request)

    def do_GET(self) -> None:
        address = urlsplit(self.path).path
        if not _OWN_NAMES.fullmatch(self.headers.get("Host", _HOST)):
            self.send_error(HTTPStatus.FORBIDDEN, f"Ask for {_HOST} or localhost")
        elif address in ("/", "/reports", "/reports/"):
            self._begin(HTTPStatus.FOUND, {"Location": "/reports/latest.html"})
        else:
            self._send_file(address)

    do_HEAD = do_GET

    def _send_file(self, address: str) -> None:
        file = None
        with suppress(OSError, RuntimeError):  # The second is a loop of links.
            if path := _served_file(self._store, address):
                file = path.open("rb")
        if not (file and path):
            return self.send_error(HTTPStatus.NOT_FOUND, _MISSING)
        with file:
            size = str(os.fstat(file.fileno()).st_size)
            headers = {"Content-Type": _type_of(address, path), "Content-Length": size}
            self._begin(HTTPStatus.OK, headers)
            if self.command == "GET":
                shutil.copyfileobj(file, self.wfile)
        return None

    def _begin(self, status: HTTPStatus, headers: dict[str, str]) -> None:
        # The latest report and the newest plans change under the same address.
        always = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}
        self.send_response(status)
        for name, value in (headers | always).items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_: Any) -> None:
        pass
