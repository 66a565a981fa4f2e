"""The real dashboard on a loopback port, and a browser to visit it. Shared with the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import psutil
from playwright.sync_api import Browser, BrowserContext, Page, sync_playwright

from benchmarks.offline import allow, guarded_path, note_browser_request, offline

ROOT = Path(__file__).resolve().parent.parent
# How Community Cloud starts it.
HOSTED = (sys.executable, "-m", "streamlit", "run", "app.py")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# No name or address resolves but this one, so nothing leaves the machine.
_SEALED = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
# For `add_init_script`. A page looks idle until a busy server has begun its run. A few messages get no answer.
WATCH_THE_LINE = """{
    let sentAt;
    window.awaitsAnswer = () => performance.now() - sentAt < 5000;
    window.WebSocket = class extends WebSocket {
        constructor(...given) {
            super(...given);
            for (const kind of ["message", "close"]) this.addEventListener(kind, () => (sentAt = undefined));
        }
        send(data) {
            sentAt ??= performance.now();
            super.send(data);
        }
    };
}"""
# Counted in the page's own timers, which on a busy machine still fire after those of a widget that is about to send.
_CALM = """([call, busyWith]) => {
    const isIdle = document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
        && !window.awaitsAnswer?.()
        && !window.holdsMessages?.()
        && document.querySelector('h1')
        && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
        && !(busyWith && document.querySelector('.st-key-planning')?.textContent.match(busyWith));
    window.calm = {call, polls: isIdle && window.calm?.call === call ? calm.polls + 1 : 0};
    return calm.polls > 5;
}"""
_calls = count()


@dataclass(frozen=True)
class Server:
    url: str
    pid: int
    log: Path

    @property
    def processor_seconds(self) -> float:
        times = psutil.Process(self.pid).cpu_times()
        return float(times.user + times.system)


def chromium_path() -> str | None:
    """The build without windows comes first, since it takes a sixth less processor time."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, (os.environ.get("WINDPLAN_BROWSER", ""), *names))), None)


@contextmanager
def open_browser(*more_flags: str) -> Iterator[Browser]:
    with offline(), sync_playwright() as playwright:
        flags = [*_QUIET, *_SEALED, "--disable-gpu", *more_flags]
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=flags)
        browser.on("context", _watch)
        yield browser
        browser.close()


def _watch(context: BrowserContext) -> None:
    context.on("request", lambda request: note_browser_request(request.url))
    context.on("page", lambda page: page.on("websocket", lambda opened: note_browser_request(opened.url)))


@contextmanager
def serve(
    command: Sequence[str] = (sys.executable, "-m", "engine"),
    folder: Path = ROOT,
    environment: Mapping[str, str] | None = None,
    port: int = 0,
) -> Iterator[Server]:
    """The server finds the stand-in at every service's address, and may connect to nothing else."""
    if not port:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
    options = [f"--server.port={port}", "--server.address=127.0.0.1", "--server.headless=true"]
    with (
        offline(),
        tempfile.TemporaryDirectory() as scratch,
        (Path(scratch) / "server.log").open("wb") as log,
    ):
        allow(port)
        variables = {**os.environ, **(environment or {})}
        variables["PYTHONPATH"] = guarded_path(variables.get("PYTHONPATH"))
        process = subprocess.Popen([*command, *options], cwd=folder, stdout=log, stderr=log, env=variables)
        try:
            server = Server(f"http://127.0.0.1:{port}", process.pid, Path(log.name))
            _wait_for_port(port, process, server.log)
            yield server
        finally:
            process.kill()
            process.wait()


def _wait_for_port(port: int, process: subprocess.Popen[bytes], log: Path) -> None:
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline and process.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.05)
    raise RuntimeError(f"The dashboard did not start:\n{log.read_text()}")


def settle(page: Page, busy_with: str = "") -> None:
    """Waits until the page has finished running and drawing, and its planner's words do not match `busy_with`."""
    page.wait_for_function(_CALM, arg=[next(_calls), busy_with], polling=50)
