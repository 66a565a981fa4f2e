"""Keeps a small shared server lean and responsive. The tuning is for Linux, and does nothing elsewhere."""

import ctypes
import gc
import os
import sys
import threading
from contextlib import suppress

_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8
_JOB_NICENESS = 10
_RELEASE_EVERY_SECONDS = 10
_release_is_due = threading.Lock()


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
    _call_libc("mallopt", _M_ARENA_MAX, 2)
    _call_libc("mallopt", _M_MMAP_THRESHOLD, 2**21)


def give_way_to_pages() -> None:
    """Lowers the priority of this thread and of those that it starts."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _JOB_NICENESS)


def release_free_memory_soon() -> None:
    """In place of Streamlit's full collection after every rerun: one for all the reruns of some seconds."""

    def release() -> None:
        _release_is_due.release()
        gc.collect()
        _call_libc("malloc_trim", 0)

    if _release_is_due.acquire(blocking=False):
        timer = threading.Timer(_RELEASE_EVERY_SECONDS, release)
        timer.daemon = True
        timer.start()
