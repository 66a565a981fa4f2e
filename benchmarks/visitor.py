"""A visitor without a browser: it speaks Streamlit's own protocol, so the server is all that is measured."""

import asyncio
import time
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState


class Visitor:
    """`text` holds the Markdown of the last run; `errors` every error shown so far."""

    def __init__(self, socket: Any, page: str, query: str = "") -> None:
        self.page, self.query = page, query
        self.text: list[str] = []
        self.errors: list[str] = []
        self._socket = socket
        self._page_hash = ""
        self._widgets: dict[str, str] = {}
        self._timers: dict[str, float] = {}

    async def run(self, change: WidgetState | None = None, fragment: str = "") -> float:
        """Asks for a rerun and returns the seconds until its last element has arrived."""
        message = BackMsg()
        asked = message.rerun_script
        asked.page_name, asked.page_script_hash, asked.query_string = self.page, self._page_hash, self.query
        asked.fragment_id, asked.is_auto_rerun = fragment, bool(fragment)
        if change:
            asked.widget_states.widgets.append(change)
        started = time.perf_counter()
        await self._socket.send(message.SerializeToString())
        while not self._take(ForwardMsg.FromString(await asyncio.wait_for(self._socket.recv(), 120))):
            pass
        return time.perf_counter() - started

    async def enter(self, label: str, value: float) -> float:
        return await self.run(WidgetState(id=self._widgets[label], double_value=value))

    async def click(self, label: str) -> float:
        return await self.run(WidgetState(id=self._widgets[label], trigger_value=True))

    @property
    def is_watching_a_job(self) -> bool:
        return bool(self._timers)

    async def follow_progress(self) -> None:
        """One round of the redraws that a page with a running job asks its browser for."""
        await asyncio.sleep(min(self._timers.values()))
        for fragment in list(self._timers):
            if fragment in self._timers:
                await self.run(fragment=fragment)

    def _take(self, message: ForwardMsg) -> bool:
        kind = message.WhichOneof("type")
        if kind == "new_session" and not message.metadata.run.fragment_ids:
            self.text, self._timers = [], {}
        elif kind == "navigation":
            self._page_hash = message.navigation.page_script_hash
        elif kind == "page_info_changed":
            self.query = message.page_info_changed.query_string
        elif kind == "auto_rerun":
            self._timers[message.auto_rerun.fragment_id] = message.auto_rerun.interval
        elif kind == "delta" and (name := message.delta.new_element.WhichOneof("type")):
            element = getattr(message.delta.new_element, name)
            if name in ("number_input", "button"):
                self._widgets[element.label] = element.id
            elif name == "markdown":
                self.text.append(element.body)
            elif name == "exception" or (name == "alert" and element.format == element.ERROR):
                self.errors.append(str(element))
        return kind == "script_finished" and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
