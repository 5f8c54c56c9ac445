"""What the Prefect UI would show, and a listener for its webhooks."""

import json
import socket
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from tests.batch.rig import PATIENCE, eventually


@dataclass
class Api:
    url: str

    def ask(self, path, body=None):
        method = "GET" if body is None else "POST"

        def answered():
            """A server whose SQLite is busy says 503, and Prefect's own client asks again too."""
            url = self.url + path
            reply = httpx.request(method, url, json=body, timeout=PATIENCE, trust_env=False)
            return reply.status_code != 503 and reply

        return eventually(answered).raise_for_status().json()

    def state(self, flow_run):
        return self.ask(f"/flow_runs/{flow_run}")["state_type"]

    def tasks(self, flow_run, count):
        """The tasks by name, once so many have ended."""

        def ended():
            found = self.ask("/task_runs/filter", _of(flow_run))
            return len([task for task in found if task["end_time"]]) >= count and found

        return {task["name"]: task for task in eventually(ended)}

    def artifacts(self, flow_run):
        return {each["key"]: each for each in self.ask("/artifacts/filter", _of(flow_run))}

    def log(self, flow_run):
        query = {"logs": {"flow_run_id": {"any_": [str(flow_run)]}}}
        return "\n".join(line["message"] for line in self.ask("/logs/filter", query))


def _of(flow_run):
    return {"flow_runs": {"id": {"any_": [str(flow_run)]}}}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def listening():
    """An address on loopback, and the list of the JSON bodies that are posted to it."""
    heard = []

    class Listener(BaseHTTPRequestHandler):
        def do_POST(self):
            heard.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Listener) as listener:
        threading.Thread(target=listener.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{listener.server_port}/alerts", heard
        finally:
            listener.shutdown()
