"""Which tests `make quick` runs, and which share a worker in `make check`.

`--quick` leaves out the tests that are marked `slow`. One that uses a costly fixture has that mark
by itself. Any other is skipped at the moment that it starts a program or a server, so only a test
that takes long in its own process, or starts those from another thread, needs the mark by hand.
`make quick` ends with a list of the candidates.
"""

import socket
import subprocess
import threading

import pytest

PREFECT = "prefect_home"
COSTLY_FIXTURES = {PREFECT, "browser", "first_night", "s3", "shared", "wheel"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="no slow test, server or other program")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: its cases take well over a second together")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """A worker takes a file at a time, but all that need Prefect at once: they share its server."""
    for item in items:
        if _is_costly(item):
            item.add_marker("slow")
        file = f"{item.path.parent.name}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group("prefect" if _needs_prefect(item) else file))
    # The longest shares start first, so that no worker is left with one at the end.
    items.sort(key=lambda item: (_needs_prefect(item), _is_costly(item)), reverse=True)
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[item for item in items if _is_slow(item)])
        items[:] = [item for item in items if not _is_slow(item)]


@pytest.fixture(scope="session", autouse=True)
def no_program_or_server(pytestconfig):
    with pytest.MonkeyPatch.context() as patch:
        if pytestconfig.getoption("quick"):
            for owner, name in ((subprocess.Popen, "__init__"), (socket.socket, "listen")):
                patch.setattr(owner, name, _skipping(getattr(owner, name)))
        yield


def _skipping(start):
    def skip_or_start(*arguments, **options):
        # Skipping in another thread would end only that one, and leave the test waiting for it.
        if threading.current_thread() is threading.main_thread():
            pytest.skip("it starts a program or a server")
        return start(*arguments, **options)

    return skip_or_start


def _needs_prefect(item):
    return PREFECT in item.fixturenames


def _is_costly(item):
    return not COSTLY_FIXTURES.isdisjoint(item.fixturenames)


def _is_slow(item):
    return item.get_closest_marker("slow") is not None
