import gc
import os
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["tests.selection"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A worker imports every library at once, and would spend much of its time searching them.
gc.set_threshold(20_000)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A developer's own settings and tokens must not reach a test.
for name in list(os.environ):
    if name.startswith(("I2HS_", "AMPLIFY_", "PREFECT_")):
        del os.environ[name]


@pytest.fixture(scope="session", autouse=True)
def signals():
    """A shell starts a background job with SIGINT ignored, and its children would inherit that."""
    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    for number, handler in usual.items():
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, handler)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, usual)


@pytest.fixture(scope="session")
def shared():
    """The folder of public data beside the checkout. Tests that need it skip without it."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("no shared data beside the checkout")
    return folder


@pytest.fixture(scope="module")
def browser():
    """Not for the session: while Playwright is open, its thread can run no other event loop."""
    from playwright.sync_api import sync_playwright

    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (program := next(found, None)):
        pytest.skip("no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a file offline. The page may ask for nothing but other pages, and raise no error."""
    pages, faults = [], []

    def open_file(path, **options):
        pages.append(page := browser.new_page(offline=True, **options))
        page.on("request", lambda it: it.is_navigation_request() or faults.append(it.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda it: it.type == "error" and faults.append(it.text))
        page.goto(path.as_uri(), timeout=120_000)
        return page

    yield open_file
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture(scope="module")
def s3():
    """A file system on an S3 server on loopback."""
    from tests.store.s3 import s3_server

    with s3_server() as files:
        yield files
