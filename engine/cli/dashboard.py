"""Opens the dashboard."""

import os
from collections.abc import Sequence

from engine.paths import APP_FOLDER

UPLOAD_MEGABYTES, UPLOADED_VALUES = 200, 40_000_000


def open_dashboard(options: Sequence[str]) -> int:
    from streamlit.web.cli import main as streamlit

    # Whoever starts it by this command has a machine of their own; the last of a repeated option wins.
    os.environ.setdefault("WINDPLAN_UPLOADED_VALUES", str(UPLOADED_VALUES))
    roomy = f"--server.maxUploadSize={UPLOAD_MEGABYTES}"
    streamlit(["run", str(APP_FOLDER / "app.py"), roomy, *options], prog_name="windplan")
    return 0
