"""A visitor without a browser: it speaks Streamlit's own protocol, so the server is all that is measured."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any
from urllib.parse import urljoin

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect

from benchmarks.live_app import Server


class Visitor:
    """`text` holds the Markdown of the last run; `errors` every error shown so far."""

    def __init__(self, socket: Any, url: str, page: str, query: str = "") -> None:
        self.url, self.page, self.query = url, page, query
        self.text: list[str] = []
        self.errors: list[str] = []
        self._socket = socket
        self._page_hash = self._session = ""
        self._widgets: dict[str, str] = {}
        self._fragments: dict[str, str] = {}
        self._timers: dict[str, float] = {}

    async def run(self, change: WidgetState | None = None, fragment: str = "") -> float:
        """Asks for a rerun and returns the seconds until its last element has arrived."""
        started = time.perf_counter()
        await self.ask(change, fragment)
        while not self._take(await self._receive()):
            pass
        return time.perf_counter() - started

    async def ask(self, change: WidgetState | None = None, fragment: str = "") -> None:
        message = BackMsg()
        asked = message.rerun_script
        asked.page_name, asked.page_script_hash, asked.query_string = self.page, self._page_hash, self.query
        asked.fragment_id, asked.is_auto_rerun = fragment, bool(fragment)
        if change:
            asked.fragment_id = self._fragments[change.id]
            asked.widget_states.widgets.append(change)
            self.text = []
        await self._socket.send(message.SerializeToString())

    async def enter(self, label: str, value: float) -> float:
        return await self.run(WidgetState(id=self._widgets[label], double_value=value))

    async def go(self, page: str) -> float:
        self.page, self._page_hash = page, ""
        return await self.run()

    async def click(self, label: str) -> float:
        return await self.run(WidgetState(id=self._widgets[label], trigger_value=True))

    async def write(self, label: str, text: str) -> float:
        return await self.run(WidgetState(id=self._widgets[label], string_value=text))

    async def upload(self, label: str, name: str, data: bytes) -> float:
        """Returns the seconds from the file's arrival until the page has been drawn."""
        message = BackMsg()
        message.file_urls_request.request_id = name
        message.file_urls_request.session_id = self._session
        message.file_urls_request.file_names.append(name)
        await self._socket.send(message.SerializeToString())
        while not (reply := await self._receive()).HasField("file_urls_response"):
            self._take(reply)
        [urls] = reply.file_urls_response.file_urls
        await asyncio.to_thread(self._put, urls.upload_url, name, data)
        change = WidgetState(id=self._widgets[label])
        change.file_uploader_state_value.uploaded_file_info.add(
            name=name, size=len(data), file_id=urls.file_id, file_urls=urls
        )
        return await self.run(change)

    def _put(self, address: str, name: str, data: bytes) -> None:
        with requests.Session() as browser:
            token = browser.get(f"{self.url}/_stcore/health").cookies["_streamlit_xsrf"]
            headers = {"X-Xsrftoken": str(token)}
            browser.put(
                urljoin(self.url, address), files={name: (name, data)}, headers=headers
            ).raise_for_status()

    def shows(self, words: str) -> bool:
        return any(words in line for line in self.text)

    @property
    def has_an_answer(self) -> bool:
        return any(line.startswith("####") for line in self.text)

    @property
    def is_watching_a_job(self) -> bool:
        return bool(self._timers)

    async def follow_progress(self) -> None:
        """One round of the redraws that a page with a running job asks its browser for."""
        await asyncio.sleep(min(self._timers.values()))
        for fragment in list(self._timers):
            if fragment in self._timers:
                await self.run(fragment=fragment)

    async def _receive(self) -> ForwardMsg:
        return ForwardMsg.FromString(await asyncio.wait_for(self._socket.recv(), 180))

    def _take(self, message: ForwardMsg) -> bool:
        kind = message.WhichOneof("type")
        if kind == "new_session" and not message.metadata.run.fragment_ids:
            self.text, self._timers = [], {}
            self._session = message.new_session.initialize.session_id
        elif kind == "navigation":
            self._page_hash = message.navigation.page_script_hash
        elif kind == "page_info_changed":
            self.query = message.page_info_changed.query_string
        elif kind == "stop_auto_rerun":
            for fragment in message.stop_auto_rerun.fragment_ids:
                self._timers.pop(fragment, None)
        elif kind == "auto_rerun":
            self._timers[message.auto_rerun.fragment_id] = message.auto_rerun.interval
        elif kind == "delta" and (name := message.delta.new_element.WhichOneof("type")):
            element = getattr(message.delta.new_element, name)
            if name in ("number_input", "text_input", "button", "file_uploader"):
                self._widgets[element.label] = element.id
                self._fragments[element.id] = message.delta.fragment_id
            elif name == "markdown":
                self.text.append(element.body)
            elif name == "exception" or (name == "alert" and element.format == element.ERROR):
                self.errors.append(str(element))
        return kind == "script_finished" and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN


@asynccontextmanager
async def visiting(server: Server, page: str, query: str = "") -> AsyncIterator[Visitor]:
    address = server.url.replace("http", "ws") + "/_stcore/stream"
    async with connect(address, max_size=None, proxy=None, ping_interval=None) as socket:
        yield Visitor(socket, server.url, page, query)
