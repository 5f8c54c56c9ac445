"""Benchmarks. Each is one command that prints its figures: `python -m benchmarks.NAME`."""

import os

# As in the command: a run has one core, and NumPy would start a thread for each.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
