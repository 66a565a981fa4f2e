"""Has the kernels compiled by a helper process. Nothing here touches Streamlit.

In the server the compiler would hold the GIL for half a minute, and keep some 120 MB for good.
"""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from ui.server.memory import ALLOWANCE, after_a_while, kept_for_numba_mb

from engine.layout import kernels
from engine.layout.kernels import Kernels

ALL_KERNELS: tuple[Kernels, ...] = get_args(Kernels)
HELPER_MB = 200
_SECONDS_WAITED, _MOST_SECONDS = 30, 600
_one_helper = threading.Lock()
# Its thread starts now, since one started by a job would hand that job's low priority on to the helper.
_launcher = ThreadPoolExecutor(1, "compiler")
_launcher.submit(int)


class _NotCachedError(Exception):
    pass


def load(wanted: Kernels) -> None:
    """All are compiled at once, since the server only grows. Without room for a helper, that is done here."""
    with _one_helper:
        if not _is_first_start() and _load_if_cached(wanted):
            return
        # The server loads numba only once the helper has ended, so the helper can use the room kept for that.
        needed_mb = HELPER_MB - kept_for_numba_mb()
        has_waited_long = after_a_while(_SECONDS_WAITED)
        while not (fits := ALLOWANCE.could_hold(needed_mb)) and not has_waited_long():
            time.sleep(0.2)
        if fits:
            # The launcher raises RuntimeError once Python is shutting down.
            with suppress(OSError, RuntimeError), ALLOWANCE.room_for_helper(needed_mb):
                # A helper for each, since the compiler gives no memory back.
                for each in ALL_KERNELS:
                    _run_helper(each)
        kernels.load_here(wanted)


def _is_first_start() -> bool:
    """Whether numba's cache is empty, told without the 50 MB that it takes to ask numba."""
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(kernels.__file__).parent)
    return "numba" not in sys.modules and os.access(folder, os.W_OK) and not any(folder.rglob("*.nbi"))


def _load_if_cached(wanted: Kernels) -> bool:
    """Also compiles what no folder can cache, since a helper could not hand that over."""
    # Not `from numba.core`, which would enter numba half-made while another thread is importing it.
    import numba

    event: Any = numba.core.event
    asking = threading.get_ident()

    class Refusal(event.Listener):
        def on_start(self, compiling: Any) -> None:
            if threading.get_ident() == asking and compiling.data["dispatcher"].stats.cache_path:
                raise _NotCachedError

        def on_end(self, compiling: Any) -> None:
            pass

    with suppress(_NotCachedError), event.install_listener("numba:compile", Refusal()):
        kernels.load_here(wanted)
        return True
    return False


def _run_helper(wanted: Kernels) -> None:
    folders = filter(None, [str(Path(kernels.__file__).parents[2]), os.environ.get("PYTHONPATH")])
    has_run_too_long = after_a_while(_MOST_SECONDS)
    with _launcher.submit(
        subprocess.Popen,
        [sys.executable, "-P", "-m", kernels.__name__, wanted],
        stdin=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(folders)},
    ).result() as helper:
        while helper.poll() is None and not has_run_too_long():
            # Work that began before the helper goes on filling the caches.
            ALLOWANCE.tidy_for(0)
            time.sleep(0.5)
        helper.kill()
