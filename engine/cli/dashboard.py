"""Opens the dashboard."""

from collections.abc import Sequence

from engine.paths import APP_FOLDER


def open_dashboard(options: Sequence[str]) -> int:
    from streamlit.web.cli import main as streamlit

    streamlit(["run", str(APP_FOLDER / "app.py"), *options], prog_name="windplan")
    return 0
