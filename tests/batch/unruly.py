"""A sampler, and children for the fork server, that misbehave."""

import os
import signal
import subprocess
import sys
import time


class Glutton:
    """A sampler that takes memory instead of samples."""

    def sample(self, *_, **__):
        self.held = b"x" * (600 << 20)
        time.sleep(600)


def warm_up():
    pass


def main(channel):
    """Start a stopped fork and a program that holds some memory, and send all three ids."""
    megabytes = getattr(channel.recv(), "megabytes", 0)
    if (stopped := os.fork()) == 0:
        os.kill(os.getpid(), signal.SIGSTOP)
        os._exit(0)
    hold = f"import time; held = b'x' * ({megabytes} << 20); time.sleep(600)"
    program = subprocess.Popen([sys.executable, "-S", "-c", hold])
    channel.send([os.getpid(), stopped, program.pid])
    time.sleep(600)
