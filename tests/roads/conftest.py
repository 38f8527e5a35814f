import itertools
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote_plus

import platformdirs
import pytest

from tests.roads import towns


@pytest.fixture
def osm(tmp_path):
    """Save a town as an .osm file."""
    numbers = itertools.count()

    def save(roads, **options):
        path = tmp_path / f"town-{next(numbers)}.osm"
        path.write_bytes(towns.xml(towns.elements(roads, **options)))
        return path

    return save


class StandIn(BaseHTTPRequestHandler):
    """Gives `server.replies` in turn, the last one again and again.

    A reply is (status, body), a function from the request's text to one, or None to hang up.
    """

    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        asked, replies = self.server.asked, self.server.replies
        self.server.agents.add(self.headers["User-Agent"])
        if self.path.endswith("/status"):
            reply = self.server.status
        else:
            asked.append(unquote_plus(f"{self.path} {body}"))
            reply = replies[min(len(asked), len(replies)) - 1]
        if reply := reply(asked and asked[-1]) if callable(reply) else reply:
            status, content = reply
            self.send_response(status)
            self.end_headers()
            self.wfile.write(
                content if isinstance(content, bytes) else json.dumps(content).encode()
            )

    do_GET = do_POST = answer

    def log_message(self, *_):
        pass


class Clock:
    """Time that passes only by sleeping, and at once."""

    now_s = 0.0

    def sleep(self, seconds):
        self.now_s += seconds


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A stand-in for Overpass and Nominatim on loopback, with an empty cache and no waits."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda name: tmp_path / "cache" / name)
    clock = Clock()
    monkeypatch.setattr(time, "sleep", clock.sleep)
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as stand_in:
        stand_in.asked, stand_in.replies, stand_in.agents = [], [], set()
        stand_in.status, stand_in.clock = (404, b""), clock
        stand_in.url = f"http://127.0.0.1:{stand_in.server_port}/api"
        threading.Thread(target=stand_in.serve_forever, args=(0.01,), daemon=True).start()
        yield stand_in
        stand_in.shutdown()
