"""Running the real `i2hs` command from a test."""

import subprocess
import sys

I2HS = [sys.executable, "-m", "i2hs_cli"]
# Room for compiling the kernels on a busy machine.
PATIENCE = 600


def i2hs(*arguments, **options):
    command = [*I2HS, *map(str, arguments)]
    options = {"capture_output": True, "text": True, "timeout": PATIENCE} | options
    return subprocess.run(command, check=False, **options)
