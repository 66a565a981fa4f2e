import sys
from types import SimpleNamespace

import pytest

from ui.server import internals

UPLOAD = SimpleNamespace(file_id="f")


@pytest.mark.parametrize(
    "moved", [None, SimpleNamespace(), SimpleNamespace(get_script_run_ctx=lambda needed: None)]
)
def test_a_streamlit_that_moved_them_is_survived(monkeypatch, moved):
    monkeypatch.setitem(sys.modules, "streamlit.runtime.scriptrunner", moved)
    internals.release_upload(UPLOAD)
    assert internals.presence()()
