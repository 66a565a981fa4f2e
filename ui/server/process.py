"""Keeps a small shared server lean and responsive. The tuning is for Linux, and does nothing elsewhere."""

import ctypes
import gc
import mmap
import os
import sys
import threading
from contextlib import suppress
from pathlib import Path

from engine.cli import collect_less_often

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_JOB_NICENESS = 10
_RELEASE_EVERY_SECONDS = 10
_WORTH_COLLECTING_MB = 10
_release_is_due = threading.Lock()
_after_collecting_mb = 0.0


def _call_libc(name: str, *arguments: int) -> None:
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            getattr(ctypes.CDLL(None), name)(*arguments)


def set_up() -> None:
    """To be called before numpy and pyarrow are imported."""
    # The matrices here are small, and BLAS threads that wait for a busy core make them several times slower.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Each rerun is a new thread, and allocators that keep a heap for each thread hoard what it has freed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    collect_less_often()
    _call_libc("mallopt", _M_ARENA_MAX, 2)
    _call_libc("mallopt", _M_MMAP_THRESHOLD, 2**21)
    # When many visitors return at once to a new server, their threads have made a heap each before this runs.
    # `malloc_trim` leaves the free end of such a heap alone, and that came to 45 MB.
    _call_libc("mallopt", _M_TRIM_THRESHOLD, 2**18)


def give_way_to_pages() -> None:
    """Lowers the priority of this thread and of those that it starts."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _JOB_NICENESS)


def resident_mb() -> float:
    """Zero where the system does not tell, so that only running work counts against the allowance."""
    try:
        return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE / 1e6
    except OSError:
        return 0.0


def return_free_memory() -> None:
    _call_libc("malloc_trim", 0)


def release_free_memory() -> None:
    global _after_collecting_mb
    gc.collect()
    return_free_memory()
    _after_collecting_mb = resident_mb()


def release_free_memory_soon() -> None:
    """In place of Streamlit's full collection after every rerun: one for all the reruns of some seconds."""

    def release() -> None:
        global _after_collecting_mb
        _release_is_due.release()
        # What a server grows by in its first seconds is libraries, and no garbage.
        _after_collecting_mb = _after_collecting_mb or resident_mb()
        if resident_mb() - _after_collecting_mb < _WORTH_COLLECTING_MB and sys.platform == "linux":
            return_free_memory()
        else:
            release_free_memory()

    if _release_is_due.acquire(blocking=False):
        timer = threading.Timer(_RELEASE_EVERY_SECONDS, release)
        timer.daemon = True
        timer.start()
