"""`ui.server.internals` falls back in silence, so only a real server shows that it still works."""

import sys

from playwright.sync_api import expect

from benchmarks.live_app import serve

APP = """
import streamlit as st
from ui.server import internals

@st.cache_resource
def first_visitor():
    return internals.presence()

st.title("Internals")
st.text(f"The first visitor is here: {first_visitor()()}")
upload = st.file_uploader("File")
st.text(f"Held: {upload.getvalue() if upload else None}")
if upload:
    internals.release_upload(upload)
st.button("Again")
"""


def test_an_upload_is_released_and_a_visitor_who_left_is_missed(visit, tmp_path):
    (tmp_path / "app.py").write_text(APP)
    (tmp_path / "mast.csv").write_text("7")
    with serve((sys.executable, "-m", "streamlit", "run", str(tmp_path / "app.py"))) as server:
        visitor = visit(server)
        body = visitor.page.locator("body")
        visitor.page.locator("input[type=file]").set_input_files(tmp_path / "mast.csv")
        expect(body).to_contain_text("Held: b'7'")
        visitor.click("Again")
        expect(body).to_contain_text("Held: None")
        expect(body).to_contain_text("The first visitor is here: True")
        visitor.page.reload()
        expect(body).to_contain_text("The first visitor is here: False")
