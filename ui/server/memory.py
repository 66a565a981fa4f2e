"""One memory allowance for the whole process. Nothing here touches Streamlit.

It is held against the process's resident memory, so whatever visitors keep counts without being listed.
"""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field

from ui.server import process
from ui.server.hosting import limits

from engine.errors import NoRoomError
from engine.layout import kernels
from engine.services import client

_MOST_SECONDS_WAITED = 30
_NUMBA_MB, _KERNELS_MB = 50, 60
# JSON swells about eightfold when parsed. Small replies are covered by their job's own claim.
_MB_A_REPLY_BYTE, _SMALL_REPLY_BYTES = 8e-6, 4_000_000
_ELSEWHERE = "run Windplan on your own computer"


def kept_for_numba_mb() -> float:
    """For numba and its kernels, which any change may load."""
    if "numba" not in sys.modules:
        return _NUMBA_MB + _KERNELS_MB
    return 0 if kernels.load_here.cache_info().currsize else _KERNELS_MB


def _taken_mb() -> float:
    return process.resident_mb() + kept_for_numba_mb()


def _drop_what_can_be_had_again() -> None:
    from engine.homes.flicker import sky_at

    sky_at.cache_clear()
    client.forget_replies()
    process.return_free_memory()


@dataclass(eq=False)
class _Claim:
    megabytes: float
    resident_before_mb: float
    thread: int = field(default_factory=threading.get_ident)


class MemoryAllowance:
    def __init__(self, megabytes: float, resident_mb: Callable[[], float] = _taken_mb) -> None:
        self.megabytes = megabytes
        self._resident_mb = resident_mb
        self._claims: list[_Claim] = []
        self._line: list[int] = []
        self._helper_mb = 0.0
        self._changed = threading.Condition()

    @contextmanager
    def room_for_helper(self, megabytes: float) -> Iterator[None]:
        """Another process never shows in the resident memory. It grows slowly, so it waits for no running work."""
        self._helper_mb = megabytes
        try:
            yield
        finally:
            self._helper_mb = 0.0

    def could_hold(self, megabytes: float) -> bool:
        self.tidy_for(megabytes)
        return self._resident_mb() + megabytes <= self.megabytes

    @contextmanager
    def room_for(self, megabytes: float, give_up: Callable[[], bool]) -> Iterator[None]:
        """Waits while other work may still make room, and refuses where none can."""
        with self._changed:
            self._line.append(thread := threading.get_ident())
            try:
                self._wait_for_room(megabytes, give_up)
            finally:
                self._line.remove(thread)
            self._claims.append(claim := _Claim(megabytes, self._resident_mb()))
        try:
            yield
        finally:
            process.return_free_memory()
            with self._changed:
                self._claims.remove(claim)
                self._changed.notify_all()

    def _wait_for_room(self, megabytes: float, give_up: Callable[[], bool]) -> None:
        """In turn, or small searches would keep a large file out for ever. What running work needs goes first."""
        thread = threading.get_ident()
        goes_first = megabytes > self.megabytes or any(claim.thread == thread for claim in self._claims)
        self.tidy_for(megabytes)
        while True:
            if goes_first or self._line[0] == thread:
                if megabytes <= self._free_mb():
                    return
                is_alone = not self._helper_mb and all(claim.thread == thread for claim in self._claims)
                if megabytes > self.megabytes or is_alone:
                    self._tidy_or_refuse(megabytes)
                    return
            if give_up():
                raise NoRoomError("The server is busy with other visitors' work. Try again in a minute.")
            self._changed.wait(0.2)

    def tidy_for(self, megabytes: float) -> None:
        with self._changed:
            if self._free_mb() < megabytes <= self.megabytes:
                _drop_what_can_be_had_again()

    def _free_mb(self) -> float:
        """Running work has taken part of its claim already, which must not count twice."""
        expected, claimed = self._resident_mb(), 0.0
        for claim in reversed(self._claims):
            claimed += claim.megabytes
            expected = max(expected, claim.resident_before_mb + claimed)
        return self.megabytes - expected - self._helper_mb

    def _tidy_or_refuse(self, megabytes: float) -> None:
        if megabytes > self.megabytes:
            raise NoRoomError(
                f"This needs more than the {self.megabytes:,.0f} MB of memory that this server has. Leave out "
                f"the columns or the years that you do not need, or {_ELSEWHERE}."
            )
        _drop_what_can_be_had_again()
        process.release_free_memory()
        if megabytes > (free_mb := self._free_mb()):
            raise NoRoomError(
                f"This needs about {megabytes:,.0f} MB of memory, and the server has {max(free_mb, 0):,.0f} MB "
                f"free. Try again in a few minutes or with less data, or {_ELSEWHERE}."
            )


def megabytes_to_search(homes: int) -> float:
    """Most is for the tables of noise and shadow, which hold only the few hundred homes that can bind."""
    return 30 + 0.08 * min(homes, 300) + 0.0005 * homes


def after_a_while(seconds: float = _MOST_SECONDS_WAITED) -> Callable[[], bool]:
    end = time.monotonic() + seconds
    return lambda: time.monotonic() > end


def _room_for_reply(reply_bytes: int) -> AbstractContextManager[None]:
    if reply_bytes < _SMALL_REPLY_BYTES:
        return nullcontext()
    return ALLOWANCE.room_for(_MB_A_REPLY_BYTE * reply_bytes, after_a_while())


ALLOWANCE = MemoryAllowance(limits().memory_mb)
client.room_to_read = _room_for_reply
