"""Reaching a Prefect server: the one that is configured, or else one of our own on loopback.

Prefect can start its embedded server by itself, but that one outlives a SIGKILL, starts only
after everything else is imported, and drops its last task records at exit.
"""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from urllib.parse import urljoin

import httpx
from cryptography.fernet import Fernet
from prefect.settings import get_current_settings, temporary_settings

from i2hs_core.batch.lifeline import Lifeline
from i2hs_core.errors import I2hsError
from i2hs_core.runtime.files import cause_of

_HOST = "127.0.0.1"
_START_SECONDS = 300.0
_STOP_SECONDS = 5.0

_KEY = "PREFECT_SERVER_ENCRYPTION_KEY"
_SERVICES = "PREFECT_SERVER_SERVICES"
# By default each event of each task is a transaction of its own, which costs more than a small
# instance does.
_TUNING = {
    f"{_SERVICES}_TASK_RUN_RECORDER_BATCH_SIZE": "200",
    f"{_SERVICES}_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    f"{_SERVICES}_EVENT_PERSISTER_BATCH_SIZE": "200",
    f"{_SERVICES}_EVENT_PERSISTER_FLUSH_INTERVAL": "1",
    # In memory, a restart would lose the leases of any limits that the operator has set.
    "PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE": (
        "prefect.server.concurrency.lease_storage.filesystem"
    ),
}


class LocalServer:
    """Takes requests at once, and answers them when it has started."""

    def __init__(self, process: subprocess.Popen[bytes], address: str, log: Path) -> None:
        self.address = address
        self._process, self._log = process, log

    def wait(self) -> None:
        try:
            health = httpx.get(
                f"{self.address}/api/health", timeout=_START_SECONDS, trust_env=False
            )
            health.raise_for_status()
        except httpx.HTTPError:
            raise I2hsError(f"the Prefect server did not start; {self._log} says why") from None


def configured_server() -> str | None:
    """The address of the API, from PREFECT_API_URL or a Prefect profile."""
    return get_current_settings().api.url


def check_configured_server() -> None:
    from prefect.client.orchestration import get_client

    with temporary_settings({"client.max_retries": 0}), get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            address = client.api_url.copy_with(userinfo=b"")
            raise I2hsError(
                f"no Prefect server answers at {address} ({type(error).__name__}); "
                "start it, or unset PREFECT_API_URL to use the embedded one"
            )


def pages(ui: str) -> str:
    """Where the UI's pages are. While a server has two UIs, a plain link opens the old one."""
    with suppress(httpx.HTTPError, ValueError):
        if path := httpx.get(f"{ui}/ui-settings").json().get("v2_base_url"):
            return urljoin(ui, path).rstrip("/")
    return ui


@contextmanager
def local_server(*, port: int = 0, embedded: bool = False) -> Iterator[LocalServer]:
    """Run a server that dies with this process, and point Prefect at it.

    An embedded one has neither UI nor scheduler. Both keep their records in PREFECT_HOME.
    """
    _check_key()
    home = get_current_settings().home
    log = home / "i2hs-server.log"
    lifeline = Lifeline()
    with ExitStack() as stack:
        stack.callback(lifeline.cut)
        with _listen(port) as listener, _open_log(log) as output:
            address = f"http://{_HOST}:{listener.getsockname()[1]}"
            mode = "embedded" if embedded else "full"
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "i2hs_flows.server_process", mode],
                stdin=listener.fileno(),
                stdout=output,
                stderr=output,
                env=_environment(home, embedded),
                pass_fds=[lifeline.far_end],
                start_new_session=True,
            )
        lifeline.tie(process.pid)
        stack.callback(_stop, process)
        _bypass_proxy()
        with temporary_settings({"api.url": f"{address}/api", "ui_url": address}):
            yield LocalServer(process, address, log)


def _check_key() -> None:
    """Prefect would start with a bad key, and fail on the first block."""
    try:
        if key := os.environ.get(_KEY):
            Fernet(key)
    except ValueError:
        raise I2hsError(
            f"{_KEY} is no Fernet key; make one with: openssl rand -base64 32 | tr +/ -_"
        ) from None


def _environment(home: Path, embedded: bool) -> dict[str, str]:
    """Our choices give way to the operator's."""
    ours = _TUNING | {
        "PREFECT_SERVER_UI_API_URL": "/api",
        # The default is inside the installation, which may be read-only.
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": str(not embedded),
    }
    return ours | dict(os.environ)


def _bypass_proxy() -> None:
    others = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = f"{others},{_HOST}" if others else _HOST


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_HOST, port))
    except (OSError, OverflowError) as error:
        raise I2hsError(
            f"cannot listen on port {port}: {cause_of(error)}; choose another with --port, "
            "or set PREFECT_API_URL to use a server that is running"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _open_log(log: Path) -> BinaryIO:
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        return log.open("ab")
    except OSError as error:
        raise I2hsError(
            f"{log.parent}: {error.strerror}; set PREFECT_HOME to a folder that Prefect can write"
        ) from None


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    with suppress(subprocess.TimeoutExpired):
        process.wait(_STOP_SECONDS)
    process.kill()
    process.wait()
