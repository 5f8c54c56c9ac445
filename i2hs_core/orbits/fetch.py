"""Downloading elements, so that a bad answer never replaces the last good copy.

CelesTrak blocks an address that asks more than once in two hours, or goes on after a refusal. So
whatever a server answers, it is left alone for that long.
"""

import json
import logging
import re
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import closing, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import urlsplit

import httpx

from i2hs_core.errors import I2hsError, InputError
from i2hs_core.orbits.read import MAX_BYTES, read_elements
from i2hs_core.runtime.files import WriteError, atomic, write_text
from i2hs_core.words import counted

# For a whole download. The catalogue of active satellites is 2 MB as TLE, and 12 MB as XML.
TIMEOUT_SECONDS = 60.0
# Before each retry, if no server answered. For an outage there is the last good copy.
RETRY_DELAYS = (2.0, 10.0)
# CelesTrak's elements change no more often.
PAUSE_SECONDS = 2 * 3600
# A longer Retry-After is taken for a mistake, which would stop the fetching for good.
_LONGEST_PAUSE_SECONDS = 7 * 86_400
_PAUSE_FORMAT = 1
# CelesTrak counts each request for a moved address against the one who makes it.
_MOVED = (httpx.codes.MOVED_PERMANENTLY, httpx.codes.PERMANENT_REDIRECT)
_NOT_UPDATED = re.compile(
    rb"(?is)has\s+not\s+(?:been\s+)?updated(?:.*?(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d))?"
)
# No more of a refusal is read than such a notice takes.
_NOTICE_BYTES = 2000
# By this much, the server's clock and ours may differ about one download.
_CLOCK_SLACK_SECONDS = 600
_THREAD = "download of elements"

# httpx logs each request's whole URL.
logging.getLogger("httpx").addFilter(lambda record: record.threadName != _THREAD)


class FetchError(I2hsError):
    """One download failed. The text is the cause alone, with no part of the URL."""

    def __init__(self, cause: str, transient: bool = True) -> None:
        super().__init__(cause)
        self.transient = transient


def fetch_elements(url: str, path: Path, delays: Sequence[float] = RETRY_DELAYS) -> str | None:
    """Bring the copy at `path` up to date, or else `fall_back` on it."""
    waits = iter(delays)
    while True:
        try:
            download(url, path)
        except FetchError as error:
            if not error.transient or (wait := next(waits, None)) is None:
                return fall_back(url, path, str(error))
            time.sleep(wait)
        else:
            return None


def download(
    url: str, path: Path, timeout: float = TIMEOUT_SECONDS, max_bytes: int = MAX_BYTES
) -> None:
    """Ask once, unless it is too soon. Only an answer that reads as elements replaces the copy."""
    fetched, pause = _fetched_at(path), path.with_name(f"{path.name}.pause.json")
    if fetched and abs(time.time() - fetched) < PAUSE_SECONDS:
        return
    until, cause = _read_pause(pause)
    if time.time() >= until or not (cause or fetched):
        answers: list[httpx.Response] = []
        try:
            _keep(_body_in_time(url, timeout, max_bytes, answers), answers[-1], path, fetched)
            until, cause = time.time() + PAUSE_SECONDS, None
        except FetchError as error:
            if not answers:
                raise
            until, cause = time.time() + _seconds_to_wait(answers[-1]), str(error)
        with suppress(WriteError):
            write_text(pause, json.dumps({"format": _PAUSE_FORMAT, "until": until, "cause": cause}))
    if cause:
        raise FetchError(f"{cause}. It is not asked again before {_moment(until)}", transient=False)


def _keep(body: bytearray, answer: httpx.Response, path: Path, fetched: float | None) -> None:
    """Make the answer the copy, unless it says that the copy of the time `fetched` is current."""
    if notice := _NOT_UPDATED.search(body[:_NOTICE_BYTES]):
        if not fetched or _time_of(notice[1]) > fetched + _CLOCK_SLACK_SECONDS:
            raise FetchError("the server has sent its newest elements to this address already")
    elif (status := answer.status_code) != httpx.codes.OK:
        cause = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
        if answer.next_request:
            cause += f": give its new address, {_shown(str(answer.next_request.url))}"
        raise FetchError(cause)
    else:
        _replace(path, body)


def _replace(path: Path, body: bytearray) -> None:
    try:
        with atomic(path) as draft:
            draft.write_bytes(body)
            read_elements(draft)
    except InputError as error:
        place = "" if error.line is None else f"line {error.line}: "
        raise FetchError(f"the answer cannot be used ({place}{error.cause})") from None
    except WriteError as error:
        raise FetchError(str(error)) from None


def _fetched_at(path: Path) -> float | None:
    """When the copy came, if there is a good one."""
    try:
        read_elements(path)
        return path.stat().st_mtime
    except (InputError, OSError):
        return None


def _read_pause(path: Path) -> tuple[float, str | None]:
    """Until when the server is left alone, and what was wrong with its last answer."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        pause = json.loads(path.read_bytes())
        if (
            pause["format"] == _PAUSE_FORMAT
            and pause["until"] <= time.time() + _LONGEST_PAUSE_SECONDS
        ):
            return pause["until"], pause["cause"] and str(pause["cause"])
    return 0.0, None


def _seconds_to_wait(answer: httpx.Response) -> float:
    """Retry-After gives seconds or a date."""
    text = answer.headers.get("Retry-After", "").strip()
    try:
        seconds = int(text) if text.isdigit() else _utc(parsedate_to_datetime(text)) - time.time()
    except (ValueError, OverflowError):
        return PAUSE_SECONDS
    return min(max(seconds, 0), _LONGEST_PAUSE_SECONDS)


def _time_of(text: bytes | None) -> float:
    try:
        return _utc(datetime.fromisoformat((text or b"").decode()))
    except ValueError:
        return 0.0


def _utc(moment: datetime) -> float:
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def fall_back(url: str, path: Path, cause: str) -> str:
    """A sentence that says that the last good copy stands in, or an error if there is none."""
    failure = f"Elements could not be fetched from {_shown(url)}: {cause}"
    try:
        fetched = path.stat().st_mtime
        read_elements(path)
    except OSError:
        raise I2hsError(f"{failure}. There is no earlier copy to fall back on.") from None
    except InputError as error:
        raise I2hsError(f"{failure}. The earlier copy is damaged: {error}") from None
    return f"{failure}. The last good copy is used, from {_moment(fetched)}: {_age(fetched)} old."


def _body_in_time(
    url: str, timeout: float, max_bytes: int, answers: list[httpx.Response]
) -> bytearray:
    """On a thread, since httpx times each read, and neither their sum nor a name's look-up."""
    body: Future[bytearray] = Future()

    def receive() -> None:
        try:
            body.set_result(_body(url, timeout, max_bytes, answers))
        except Exception as error:
            body.set_exception(error)

    threading.Thread(target=receive, name=_THREAD, daemon=True).start()
    try:
        return body.result(timeout)
    except TimeoutError:
        raise FetchError(f"no whole answer came within {timeout:g} s") from None


def _body(url: str, timeout: float, max_bytes: int, answers: list[httpx.Response]) -> bytearray:
    """Adds each answer to `answers` as soon as its status has come.

    The library's own messages are never passed on, since they may quote the URL.
    """
    deadline, body = time.monotonic() + timeout, bytearray()
    try:
        with (
            httpx.Client(timeout=timeout) as client,
            closing(_last_answer(client, url, answers)) as answer,
        ):
            for piece in answer.iter_bytes():
                body += piece
                if answer.status_code != httpx.codes.OK and len(body) > _NOTICE_BYTES:
                    break
                if len(body) > max_bytes:
                    raise FetchError(f"the answer is over {max_bytes:,} bytes")
                if time.monotonic() > deadline:
                    raise TimeoutError
            return body
    except httpx.TimeoutException:
        raise TimeoutError from None
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, ValueError):
        raise FetchError("it is not a valid http or https URL", transient=False) from None
    except httpx.ConnectError as error:
        untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
        cause = "the server's certificate is not trusted" if untrusted else "no connection was made"
        raise FetchError(cause) from None
    except httpx.HTTPError as error:
        raise FetchError(f"the transfer broke off ({type(error).__name__})") from None


def _last_answer(client: httpx.Client, url: str, answers: list[httpx.Response]) -> httpx.Response:
    """Temporary redirects are followed."""
    request = client.build_request("GET", url)
    for _ in range(client.max_redirects):
        answers.append(answer := client.send(request, stream=True))
        if not answer.next_request or answer.status_code in _MOVED:
            return answer
        answer.close()
        request = answer.next_request
    raise FetchError("the server redirects without end")


def _shown(url: str) -> str:
    """The URL without its login and its query, either of which may hold a secret."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return "the URL given"
    # A password with a bare / or ? in it moves the login out of its place.
    if not parts.netloc or url.count("@") > parts.netloc.count("@"):
        return "the URL given"
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path.partition(';')[0]}"


def _moment(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%d %H:%M} UTC"


def _age(since: float) -> str:
    minutes = max(int(time.time() - since) // 60, 0)
    if minutes < 120:
        return counted(minutes, "minute")
    return counted(minutes // 60, "hour") if minutes < 48 * 60 else counted(minutes // 1440, "day")
