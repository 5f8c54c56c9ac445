"""Starts the stand-in in a process of its own, since the SDK freezes the threads around it."""

import json
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.request import ProxyHandler, build_opener


@dataclass
class Server:
    url: str
    pid: int = 0

    def play(self, **script):
        """Forget the jobs so far. The arguments are those of `StandIn.play`."""
        self._ask("/script", json.dumps(script).encode())

    def jobs(self):
        return self._ask("/jobs")

    def post_to_dwave(self):
        """List a job, and give the fault that is its lot."""
        return self._ask("/dwave", b"{}")["fault"]

    def _ask(self, path, body=None):
        with build_opener(ProxyHandler({})).open(self.url + path, body, timeout=60) as reply:
            return json.load(reply)


@contextmanager
def running(latency=0.0, power=0):
    command = [
        sys.executable,
        "-m",
        "tests.ipu.standin",
        f"--latency={latency}",
        f"--power={power}",
    ]
    root = Path(__file__).parents[3]
    with subprocess.Popen(
        [*command, "--die-with-parent"], cwd=root, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            url = process.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:"), "the stand-in did not start"
            yield Server(url, process.pid)
        finally:
            process.kill()
