import argparse
import ctypes
import signal
import sys

from tests.ipu.standin.server import StandIn

PR_SET_PDEATHSIG = 1

parser = argparse.ArgumentParser(description="A stand-in for the Amplify Annealing Engine.")
parser.add_argument("--latency", type=float, default=0, help="seconds added to each job")
parser.add_argument(
    "--power", type=float, help="anneal in earnest, for this many times the time that is billed"
)
parser.add_argument("--port", type=int, default=0)
parser.add_argument("--die-with-parent", action="store_true")
arguments = parser.parse_args()
if arguments.die_with_parent and sys.platform == "linux":
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
if arguments.power:
    from i2hs_core.engines import kernels

    kernels.ensure_compiled(engines=["integer"])
    kernels.load(["integer"])
server = StandIn(arguments.port, arguments.latency, arguments.power)
print(f"http://127.0.0.1:{server.server_port}", flush=True)
server.serve_forever()
