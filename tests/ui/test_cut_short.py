"""The browser's next message ends a run wherever it is, even within a callback. Only a real server does that."""

import asyncio
import sys
from concurrent.futures import ThreadPoolExecutor

from streamlit.proto.WidgetStates_pb2 import WidgetState

from benchmarks.live_app import serve
from benchmarks.visitor import visiting

APP = """
import os, time
import streamlit as st
from ui import state
from ui.uploads import Uploader

def slowly():
    "The first time, until the next run has begun."
    if not os.path.exists(BUSY):
        open(BUSY, "w").close()
        while True:
            time.sleep(0.01)
            state.study()

def rename(study):
    slowly()
    return study.changed(name=study.name + "!")

def read(upload):
    slowly()
    state.replace_study(state.study().changed(name=upload.files["name.txt"].decode()), "Read")

state.finish_edits()
st.button("Rename", on_click=state.edit, args=(rename,))
Uploader("name", read).draw("File", "")
st.markdown(f"<{state.study().name[-8:]}> after {state.changes()}")
"""


def test_an_edit_or_an_upload_that_the_next_run_cuts_short_is_made_once(tmp_path):
    busy = tmp_path / "busy"
    (tmp_path / "app.py").write_text(f"BUSY = {str(busy)!r}\n{APP}")

    async def cut_short(visitor, action):
        started = asyncio.create_task(action)
        while not busy.exists():
            await asyncio.sleep(0.01)
        await visitor.ask(WidgetState(id=visitor._widgets["Rename"]))
        await started
        busy.unlink()
        return visitor.text[-1]

    async def visit(server):
        async with visiting(server, "") as visitor:
            await visitor.run()
            return [
                await cut_short(visitor, visitor.upload("File", "name.txt", b"Our farm")),
                await cut_short(visitor, visitor.click("Rename")),
            ]

    # In a thread, since Playwright keeps an event loop in this one once a browser test has run.
    with (
        serve((sys.executable, "-m", "streamlit", "run", str(tmp_path / "app.py"))) as server,
        ThreadPoolExecutor(1) as thread,
    ):
        seen = thread.submit(asyncio.run, asyncio.wait_for(visit(server), 90)).result()
    assert seen == ["<Our farm> after 1", "<ur farm!> after 2"]
