import gzip
import logging
import os
import socket
import time
from email.utils import formatdate

import pytest

from i2hs_core.errors import I2hsError
from i2hs_core.orbits.fetch import FetchError, download, fetch_elements
from i2hs_core.orbits.read import read_elements
from tests.orbits.conftest import hang_up, let_pass
from tests.orbits.fleet import DAY, OMM, TLE, as_json, tle

OLD = tle("OLD", 1)
AT_ONCE = (0, 0)


@pytest.fixture
def copy(tmp_path):
    path = tmp_path / "orbits"
    path.write_text(OLD)
    os.utime(path, (time.time() - 3 * DAY,) * 2)
    return path


@pytest.mark.parametrize("body", [TLE, as_json(OMM), gzip.compress(TLE.encode(), mtime=0)], ids=len)
def test_a_good_answer_becomes_the_copy(catalogue, copy, body):
    catalogue.answers = [(302, "", {"Location": "/moved"}), (200, body)]
    assert fetch_elements(catalogue.url, copy) is None
    assert read_elements(copy).names == ["KÄKI 1"]
    assert catalogue.requests[0].path == "/gp.php?key=hush"
    assert catalogue.requests[0].headers["Authorization"].startswith("Basic ")
    assert catalogue.requests[1].headers["Authorization"].startswith("Basic ")


def test_a_request_that_got_no_answer_is_made_again(catalogue, tmp_path):
    catalogue.answers = [hang_up, hang_up, (200, TLE)]
    assert fetch_elements(catalogue.url, tmp_path / "new/orbits", AT_ONCE) is None
    assert (tmp_path / "new/orbits").read_text() == TLE


def test_a_copy_is_kept_for_two_hours_unless_it_is_damaged(catalogue, copy):
    catalogue.answers = [(200, TLE)]
    for hours, requests in ((0, 1), (1.9, 1), (0.2, 2)):
        let_pass(copy.parent, hours)
        assert fetch_elements(catalogue.url, copy) is None
        assert len(catalogue.requests) == requests
    copy.write_text("damaged")
    assert fetch_elements(catalogue.url, copy) is None and copy.read_text() == TLE


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((200, "No GP data found"), "no orbital elements"),
        ((200, ""), "no orbital elements"),
        ((200, "<html><body>Unknown key hush</body></html>"), "a web page"),
        ((200, TLE.replace("97.5", "97.6")), "line 3: bad checksum"),
        ((200, TLE, {"Content-Length": 999}), "broke off"),
        ((301, "", {"Location": "/new?key=hush"}), "give its new address, http://127.0.0.1"),
        ((403, "hush"), "403 Forbidden"),
        ((429, ""), "429 Too Many Requests"),
        ((500, TLE), "500 Internal Server Error"),
    ],
)
def test_a_bad_answer_leaves_the_copy_and_is_not_asked_for_again(
    catalogue, copy, caplog, answer, cause
):
    catalogue.answers = [answer]
    with caplog.at_level(logging.INFO):
        sentence = fetch_elements(catalogue.url, copy, AT_ONCE)
    assert cause in sentence and catalogue.shown in sentence and "3 days old" in sentence
    assert fetch_elements(catalogue.url, copy, AT_ONCE) == sentence
    assert len(catalogue.requests) == 1
    kept, pause = (file.read_text() for file in sorted(copy.parent.iterdir()))
    assert kept == OLD
    assert "hush" not in sentence + caplog.text + pause and "ops" not in sentence


@pytest.mark.parametrize(
    ("retry_after", "hours"),
    [("18000", 5), ("1800", 0.5), ("a date", 5), ("soon", 2), ("-1", 2), ("9" * 400, 7 * 24)],
    ids=lambda value: str(value)[:9],
)
def test_the_server_says_when_to_ask_again(catalogue, copy, retry_after, hours):
    header = retry_after.replace("a date", formatdate(time.time() + hours * 3600, usegmt=True))
    catalogue.answers = [(503, "", {"Retry-After": header}), (200, TLE)]
    for passed, waiting in ((0, True), (hours - 0.1, True), (0.2, False)):
        let_pass(copy.parent, passed)
        assert bool(fetch_elements(catalogue.url, copy)) == waiting
    assert len(catalogue.requests) == 2


def not_updated(since):
    when = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(since))
    return f"GP data has not updated since your last successful\ndownload of GROUP=a at {when} UTC."


@pytest.mark.parametrize("status", [403, 200])
def test_not_updated_means_that_the_copy_is_current(catalogue, copy, status):
    catalogue.answers = [(status, not_updated(copy.stat().st_mtime))]
    assert [fetch_elements(catalogue.url, copy) for _ in range(2)] == [None, None]
    assert len(catalogue.requests) == 1 and copy.read_text() == OLD


def test_not_updated_since_another_s_download_says_nothing_for_the_copy(catalogue, copy):
    catalogue.answers = [(403, not_updated(time.time()))]
    assert "to this address already" in fetch_elements(catalogue.url, copy)
    with pytest.raises(I2hsError, match=r"to this address already.*no earlier copy"):
        fetch_elements(catalogue.url, copy.with_name("none"))


@pytest.mark.parametrize("text", ["", "[]", '{"format": 1, "until": 1e99, "cause": "x"}'])
def test_a_damaged_pause_is_none(catalogue, copy, text):
    copy.with_name("orbits.pause.json").write_text(text)
    catalogue.answers = [(200, TLE)]
    assert fetch_elements(catalogue.url, copy) is None


def test_a_temporary_redirect_without_end_is_given_up_on(catalogue, copy):
    catalogue.answers = [(307, "", {"Location": "/again"})]
    assert "redirects without end" in fetch_elements(catalogue.url, copy)


def test_with_no_good_copy_a_failure_is_an_error(catalogue, copy):
    catalogue.answers = [(404, "")]
    copy.write_text("damaged")
    with pytest.raises(I2hsError, match=r"404 Not Found\..* The earlier copy is damaged"):
        fetch_elements(catalogue.url, copy)
    copy.unlink()
    with pytest.raises(I2hsError, match=r"404 Not Found\..* There is no earlier copy"):
        fetch_elements(catalogue.url, copy)


def test_a_server_that_is_down_is_said_to_be(copy):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/"
        assert "no connection was made" in fetch_elements(url, copy, AT_ONCE)


@pytest.mark.parametrize("url", ["", "ops:hush@/gp", "http://127.0.0.1:hush/hush@/gp"])
def test_a_malformed_url_is_not_quoted(copy, url):
    sentence = fetch_elements(url, copy)
    assert "not a valid http or https URL" in sentence and "hush" not in sentence


def drip_body(handler):
    handler.answer(200, "", {"Content-Length": 10**6})
    drip(handler)


def drip_header(handler):
    handler.wfile.write(b"HTTP/1.1 200 OK\r\nServer: ")
    drip(handler)


def drip(handler):
    for _ in range(200):
        handler.wfile.write(b"x")
        time.sleep(0.02)


@pytest.mark.parametrize("answer", [drip_body, drip_header, lambda _: time.sleep(2)])
def test_a_slow_server_is_given_up_on(catalogue, copy, answer):
    catalogue.answers = [answer]
    with pytest.raises(FetchError, match=r"within 0\.2 s"):
        download(catalogue.url, copy, timeout=0.2)


def test_the_cap_counts_what_the_transfer_unpacks_to(catalogue, copy):
    catalogue.answers = [(200, gzip.compress(TLE.encode() * 100), {"Content-Encoding": "gzip"})]
    with pytest.raises(FetchError, match="over 1,000 bytes"):
        download(catalogue.url, copy, max_bytes=1000)
    assert copy.read_text() == OLD
