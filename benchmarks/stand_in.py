"""All the outside services on one loopback port. Start it through `benchmarks.offline.offline`."""

import gzip
import json
import re
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer
from typing import Any, Self
from urllib.parse import parse_qsl, urlsplit

from benchmarks import synthetic_replies
from engine.services.addresses import SERVICES

FAILURES = ("refusal", "busy", "hang-up", "silence", "trickle", "cut-off", "changed", "web page", "endless")
_TILED = ("elevation", "tiles")


@dataclass(frozen=True)
class Request:
    service: str
    query: dict[str, str]
    user_agent: str
    referer: str = ""


@dataclass(frozen=True)
class Answer:
    status: int
    body: bytes = b""
    headers: Mapping[str, str] = field(default_factory=dict)


class StandIn(ThreadingTCPServer):
    """Services go by their keys in `SERVICES`. Replies are synthetic until `reply` or `fail` says otherwise.

    `ground` gives the elevation's tiles their heights, and `most_years` cuts the archive's hours short.
    """

    daemon_threads = True

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.port = self.server_address[1]
        self.released = threading.Event()
        self.reset()

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.reset()
        self.shutdown()
        self.server_close()

    @property
    def settings(self) -> dict[str, str]:
        paths = {key: key for key in SERVICES} | {key: key + "/{z}/{x}/{y}.png" for key in _TILED}
        return {SERVICES[key].setting: f"http://127.0.0.1:{self.port}/{path}" for key, path in paths.items()}

    def reply(self, service: str, body: bytes | Path, status: int = 200) -> None:
        """Serves these bytes, or this recording, whatever is asked."""
        if isinstance(body, Path):
            body = gzip.decompress(body.read_bytes()) if body.suffix == ".gz" else body.read_bytes()
        self.replies[service] = status, body

    def first(self, service: str, *answers: Answer) -> None:
        """Gives these to the next requests, one each."""
        self.next_answers[service] = list(answers)

    def fail(self, service: str, how: str = "refusal") -> None:
        assert service in SERVICES
        assert how in FAILURES
        self.failures[service] = how

    def asked(self, service: str) -> list[Request]:
        return [request for request in self.requests if request.service == service]

    def reset(self) -> None:
        self.released.set()
        self.released = threading.Event()
        self.requests: list[Request] = []
        self.replies: dict[str, tuple[int, bytes]] = {}
        self.failures: dict[str, str] = {}
        self.next_answers: dict[str, list[Answer]] = {}
        self.ground: synthetic_replies.Ground = synthetic_replies.level_ground
        self.most_years = 100

    def synthetic(self, service: str, query: dict[str, str]) -> bytes:
        if service == "elevation":
            return synthetic_replies.elevation(query, self.ground)
        if service == "archive":
            first_year = int(query["end_date"][:4]) - self.most_years + 1
            query = query | {"start_date": max(query["start_date"], f"{first_year}-01-01")}
        return bytes(getattr(synthetic_replies, service)(query))


class _Handler(BaseHTTPRequestHandler):
    server: StandIn

    def do_GET(self) -> None:
        address = urlsplit(self.path)
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        service, query = address.path.split("/")[1], dict(parse_qsl(f"{address.query}&{form}"))
        if service not in SERVICES:
            return self._send(404, b"")
        if service in _TILED:
            query |= zip("zxy", re.findall(r"\d+", address.path), strict=False)
        sender = (self.headers.get(name, "") for name in ("User-Agent", "Referer"))
        self.server.requests.append(Request(service, query, *sender))
        if waiting := self.server.next_answers.get(service):
            answer = waiting.pop(0)
            return self._send(answer.status, answer.body, headers=answer.headers)
        status, body = self.server.replies.get(service) or (200, self.server.synthetic(service, query))
        with suppress(ConnectionError):
            if how := self.server.failures.get(service):
                self._fail(how, body)
            else:
                self._send(status, body)

    do_POST = do_GET

    def _fail(self, how: str, body: bytes) -> None:
        released = self.server.released
        if how == "refusal":
            self._send(429, json.dumps({"error": True, "reason": "Synthetic limit exceeded"}).encode())
        elif how == "busy":
            self._send(504, b"<html><body>Synthetic overload</body></html>")
        elif how == "changed":
            self._send(200, b'{"version": 2, "data": [1, 2, 3]}')
        elif how == "web page":
            self._send(200, b"<html><body>Synthetic sign-in page</body></html>")
        elif how == "cut-off":
            # Without a stated length, only the reader can tell.
            self._send(200, body[: len(body) * 2 // 3], has_length=False)
        elif how == "silence":
            released.wait(300)
        elif how in ("trickle", "endless"):
            self._send(200, b"", has_length=False)
            while not released.wait(0.05 if how == "trickle" else 0):
                self.wfile.write(b" " * (1 if how == "trickle" else 2**16))

    def _send(
        self, status: int, body: bytes, has_length: bool = True, headers: Mapping[str, str] | None = None
    ) -> None:
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        if has_length:
            self.send_header("Content-Length", str(len(body)))
        if body.startswith(b"\x89PNG"):
            self.send_header("Content-Type", "image/png")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: Any) -> None:
        pass
