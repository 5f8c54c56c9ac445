"""The entry point. It turns what a user can mend into a message, with no traceback."""

import atexit
import gc
import io
import os
import signal
import sys
import threading
import time

from i2hs_core import _require_linux
from i2hs_core.errors import I2hsError
from i2hs_core.runtime.clock import SEARCH_THREAD

STARTED = time.monotonic()
"""A time limit is the whole command's, so it counts from here."""
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
BAD_INPUT = 2
# What a shell reports for a process that SIGPIPE ended.
CLOSED_PIPE = 141
_OBJECTS_BETWEEN_COLLECTIONS = 10_000


def main() -> None:
    try:
        _require_linux()
    except I2hsError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
    if sys.argv[1:2] == ["solve"]:
        # It owes an `s` line however early it is stopped, so signals wait until it can give one.
        signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    # An instance uses one core, and NumPy would start a thread for each.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Modules last for good, and searching them for garbage is a quarter of a short command.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    from i2hs_cli.app import build_app

    if sys.stdout is None:
        sys.stdout = open(os.devnull, "w")  # noqa: PTH123, SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A scheduler may start us in a locale that cannot spell a station's name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            build_app()(prog_name="i2hs")
        except SystemExit as ending:
            # Typer answers a closed pipe with exit code 1, which `run` uses for something else.
            if isinstance(ending.__context__, BrokenPipeError):
                raise ending.__context__ from None
            if isinstance(ending.code, int) and _search_lingers():
                sys.stdout.flush()
                os._exit(ending.code)
            raise
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        sys.exit(CLOSED_PIPE)
    except (I2hsError, OSError) as error:
        _discard_output()
        print(f"i2hs: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)


def _search_lingers() -> bool:
    """A search that was left behind in native code at its time limit would hold up the exit."""
    return any(thread.name.startswith(SEARCH_THREAD) for thread in threading.enumerate())


def _discard_output() -> None:
    """Python flushes once more at exit, and that must find somewhere to write."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
