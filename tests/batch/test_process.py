import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from i2hs_core.batch.lease import hold_lease
from i2hs_core.batch.process import ForkServer
from i2hs_core.batch.watch import Watch
from i2hs_core.errors import I2hsError
from tests.batch.rig import alive, eventually

OWNER = """
import time
from i2hs_core.batch.process import ForkServer
child = (server := ForkServer("tests.batch.unruly")).fork()
child.channel.send(None)
print(*child.channel.recv(), flush=True)
time.sleep(600)
"""


@pytest.fixture(autouse=True)
def importable(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]), prepend=os.pathsep)


@pytest.fixture
def server():
    server = ForkServer("tests.batch.unruly")
    yield server
    server.stop()


def family_of(child):
    child.channel.send(None)
    return [psutil.Process(pid) for pid in child.channel.recv()]


@pytest.mark.parametrize("with_fork_server", [False, True])
def test_sigkill_of_the_owner_takes_every_descendant(with_fork_server):
    with subprocess.Popen([sys.executable, "-c", OWNER], stdout=subprocess.PIPE) as owner:
        family = [psutil.Process(int(pid)) for pid in owner.stdout.readline().split()]
        fork_server = family[0].parent()
        assert len(alive(family)) == 3
        if with_fork_server:
            fork_server.kill()
        owner.kill()
    eventually(lambda: not alive([fork_server, *family]))


def test_a_killed_child_takes_its_helpers_and_tells_its_signal(server):
    with server.fork() as child:
        family = family_of(child)
        family[0].terminate()
        eventually(lambda: not alive(family[:1]))
        assert child.kill() == -15
        eventually(lambda: not alive(family))


def test_a_fork_server_that_died_is_replaced(server):
    with server.fork() as child:
        first = family_of(child)[0].parent()
    first.kill()
    eventually(lambda: not alive([first]))
    with server.fork() as child:
        assert family_of(child)[0].parent().pid != first.pid


def test_a_fork_server_that_cannot_start_says_why():
    with pytest.raises(I2hsError, match=r"did not start: ModuleNotFoundError.*nowhere"):
        ForkServer("nowhere").fork()


def test_the_memory_of_a_helper_process_counts(server, tmp_path):
    with hold_lease(tmp_path) as lease, server.fork() as child:
        watch = Watch(100 << 20, lease, print)
        fault = watch.run(child, SimpleNamespace(seconds=200, megabytes=150))
    assert (fault.kind, fault.text) == ("memory", "ran out of memory (limit 100 MB)")
    assert watch.peak_memory > 100 << 20
