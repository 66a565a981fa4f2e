"""Opens the dashboard."""

import os
import runpy
import sys
from collections.abc import Sequence

from engine.paths import APP_FOLDER

UPLOAD_MEGABYTES, UPLOADED_VALUES, MEMORY_MB = 200, 40_000_000, 4000
# More than any study can hold.
WINDS_TIMES_TYPES = 1_000_000


def open_dashboard(options: Sequence[str]) -> int:
    # Whoever starts it by this command has a machine of their own.
    os.environ.setdefault("WINDPLAN_UPLOADED_VALUES", str(UPLOADED_VALUES))
    os.environ.setdefault("WINDPLAN_WINDS_TIMES_TYPES", str(WINDS_TIMES_TYPES))
    os.environ.setdefault("WINDPLAN_MEMORY_MB", str(MEMORY_MB))
    sys.argv = ["windplan", "run", str(APP_FOLDER / "app.py"), *streamlit_options(options)]
    runpy.run_module("streamlit", run_name="__main__")
    return 0


def streamlit_options(given: Sequence[str]) -> list[str]:
    """The last of a repeated option wins. With raised limits and no sign-in, it serves this machine alone."""
    address = os.environ.get("STREAMLIT_SERVER_ADDRESS", "localhost")
    return [f"--server.maxUploadSize={UPLOAD_MEGABYTES}", f"--server.address={address}", *given]
