import json
import os
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self)
        answers = self.server.answers
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        with suppress(ConnectionError):
            if callable(answer):
                answer(self)
            else:
                self.answer(*answer)

    def answer(self, status, body, headers=()):
        body = body if isinstance(body, bytes) else body.encode()
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | dict(headers)).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def hang_up(handler):
    handler.close_connection = True


def let_pass(folder, hours):
    """Makes the downloads under the folder, and their pauses, that much older."""
    for pause in folder.rglob("*.pause.json"):
        kept = json.loads(pause.read_text())
        pause.write_text(json.dumps(kept | {"until": kept["until"] - hours * 3600}))
        if (copy := pause.with_name(pause.name.removesuffix(".pause.json"))).exists():
            os.utime(copy, (copy.stat().st_mtime - hours * 3600,) * 2)


@pytest.fixture
def catalogue():
    """A server on loopback that gives its `answers` in turn, and the last one from then on."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answers, server.requests = [], []
        server.shown = f"http://127.0.0.1:{server.server_port}/gp.php"
        server.url = server.shown.replace("//", "//ops:hush@") + "?key=hush"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
