import pytest
from streamlit.testing.v1 import AppTest

from ui.map import view

from engine.paths import APP_FOLDER


@pytest.mark.parametrize(
    ("page", "below"), [("app.py", "The questions"), ("pages/layout.py", "Rules and search")]
)
def test_a_page_answers_without_the_maps_component(monkeypatch, page, below):
    view._component.cache_clear()
    monkeypatch.delattr("streamlit.components.v2.component")
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120).switch_page(page).run()
    assert not app.exception
    assert len(app.error) == 1
    assert any(below in each.value for each in (*app.subheader, *app.markdown))
