"""Amplify's web API, version 1, and the faults that any vendor's service can have.

`POST /script` sets the latency and the faults to play, and `GET /jobs` lists the jobs received.
"""

import gzip
import json
import threading
import time
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.ipu.standin import fujitsu, toshiba
from tests.ipu.standin.annealer import anneal

VERSION = "1.1.0"
# The stand-in shares the cores with what it tests, so it works briefly and sleeps out the rest.
SWEEPS, CPU_SECONDS = 300, 0.02


class StandIn(ThreadingHTTPServer):
    def __init__(self, port, latency, power=None):
        super().__init__(("127.0.0.1", port), Handler)
        self.lock, self.power = threading.Lock(), power
        self.play(latency=latency)

    def play(self, latency=0, faults=(), then=None, variables=8192, health=200):
        """Play `faults` to the next jobs, and `then` to all the later ones."""
        self.latency, self.faults, self.then, self.variables = latency, [*faults], then, variables
        self.jobs, self.health = [], health

    def handle_error(self, request, client_address):
        """A client that is killed in mid-call is no news."""


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        if self.path == "/v1/health":
            self.reply(200, {"status": "ok", "version": VERSION})
        elif self.path == "/jobs":
            self.reply(200, self.server.jobs)
        else:
            self.other_vendor(b"")

    def do_DELETE(self):
        self.other_vendor(b"")

    def other_vendor(self, body):
        vendor = fujitsu if self.path.startswith("/v4/") else toshiba
        vendor.serve(self, body)

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if self.path == "/dwave":
            self.reply(200, {"fault": self.receive(json.loads(body))})
            return
        if self.path not in ("/script", "/v1/sync/solve"):
            self.other_vendor(body)
            return
        request = json.loads(gzip.decompress(body) if body[:2] == b"\x1f\x8b" else body)
        if self.path == "/script":
            self.server.play(**request)
            self.reply(200, {})
        else:
            self.take_job(request)

    def take_job(self, request):
        job = {
            "time_limit_ms": request["time_limit_ms"],
            "constraints": len(request.get("constraints", [])),
            "penalties": len(request.get("penalties", [])),
            "authorization": self.headers["Authorization"],
            "began": time.time(),
        }
        fault = self.receive(job)
        if not self.breaks(fault, {"error": f"not with {job['authorization']}"}):
            self.solve(request, job, fault)

    def receive(self, job):
        """List the job, and give the fault that is its lot."""
        server = self.server
        with server.lock:
            fault = server.faults.pop(0) if server.faults else server.then
            server.jobs.append(job)
        time.sleep(server.latency)
        return fault

    def breaks(self, fault, error):
        """Play the fault if it is one that leaves no answer."""
        if isinstance(fault, int):
            self.reply(fault, error)
        elif fault == "hang":
            self.connection.recv(1)
        return isinstance(fault, int) or fault in ("hang", "drop")

    def solve(self, request, job, fault):
        began, now = time.monotonic(), datetime.now(UTC).isoformat(timespec="milliseconds")
        terms = objective_terms(request)
        for penalty in request.get("penalties", []):
            terms += [[penalty["weight"] * c, *rest] for c, *rest in penalty["expression"]]
        limit, constraints = request["time_limit_ms"], request.get("constraints", [])
        if self.server.power:
            from tests.ipu.standin import powerful

            solved = powerful.anneal(terms, constraints, self.server.power * limit / 1000)
        else:
            solved = anneal(terms, constraints, SWEEPS, CPU_SECONDS)
        values, objective, feasible = solved
        job.update(variables=len(values), largest=max((abs(t[0]) for t in terms), default=0))
        if len(values) > self.server.variables:
            self.reply(400, {"error": "the problem is too large for this plan"})
            return
        time.sleep(max(0, began + limit / 1000 - time.monotonic()))
        solution = {
            "values": WRONG_VALUES.get(fault, list)(values),
            "objective": objective,
            "status": "Feasible" if feasible else "Infeasible",
            "time_stamp_ms": limit,
        }
        answer = {
            "solutions": [solution],
            "execution_time_ms": limit,
            "queue_time_ms": 2.0,
            "submitted_at": now.replace("+00:00", "Z"),
            "started_at": now.replace("+00:00", "Z"),
            "num_gpus": 1,
            "num_samplings": 1,
            "num_flips": SWEEPS * len(values),
            "warnings": [],
            "version": VERSION,
        }
        job["ended"] = time.time()
        self.answer(answer, fault, job["authorization"])

    def answer(self, answer, fault, echo=""):
        wrong = {
            "empty": {},
            "error_in_200": {"error": echo},
            "not_json": f"<html>{echo}",
        }
        self.reply(200, wrong.get(fault, answer), cut=fault == "cut")

    def reply(self, status, content, cut=False):
        body = (content if isinstance(content, str) else json.dumps(content)).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if cut else body)


WRONG_VALUES = {
    "too_few": lambda values: values[:-1],
    "too_many": lambda values: [*values, 0],
    "sevens": lambda values: [7] * len(values),
    "zeros": lambda values: [0] * len(values),
}


def objective_terms(request):
    if "dense_objective" not in request:
        return request.get("sparse_objective", [])
    dense = request["dense_objective"]
    return [[dense["constant"]]] + [
        [value, i, i + k] if k else [value, i]
        for i, row in enumerate(dense["matrix"])
        for k, value in enumerate(row)
    ]
