import argparse
import ctypes
import signal
import sys

from tests.ipu.standin.server import StandIn

PR_SET_PDEATHSIG = 1

parser = argparse.ArgumentParser(description="A stand-in for the Amplify Annealing Engine.")
parser.add_argument("--latency", type=float, default=0, help="seconds added to each job")
parser.add_argument("--port", type=int, default=0)
parser.add_argument("--die-with-parent", action="store_true")
arguments = parser.parse_args()
if arguments.die_with_parent and sys.platform == "linux":
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
server = StandIn(arguments.port, arguments.latency)
print(f"http://127.0.0.1:{server.server_port}", flush=True)
server.serve_forever()
