"""One request to a service: in its turn, within the allowance, bounded in time and size, and cached."""

import math
import threading
import time
import zlib
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from urllib.parse import urlsplit

from engine.errors import InputError, NoRoomError
from engine.services.addresses import ARCHIVE, ATLAS, ELEVATION, OVERPASS, SEARCH, TILES, Service, user_agent
from engine.services.allowance import DAY_S, HOUR_S, MINUTE_S, Allowance
from engine.services.transfer import Request, TransferError, download, too_slow
from engine.wording import counted

ShouldStop = Callable[[], bool]
MOST_CACHED_BYTES = 16_000_000
MOST_CACHED_REPLIES = 200
# A gateway's failure often passes in a moment.
PAUSE_S = 2.0
_PASSING = (502, 504)
_KEPT_OF_A_BODY = 4000
_POLL_S = 0.1


@dataclass(frozen=True)
class Terms:
    """`seconds` is for the whole reply, and `patience_s` for the wait before it is asked for."""

    seconds: float
    most_bytes: int
    most_calls: Mapping[int, float]
    patience_s: float = 90
    calls_per_megabyte: float = 0


# The archive and the search share Open-Meteo's 600 calls a minute, 5,000 an hour and 10,000 a day.
# Overpass allows about 1 GB a day.
TERMS = {
    ATLAS: Terms(30, 200_000, {MINUTE_S: 20, HOUR_S: 200, DAY_S: 1000}),
    ARCHIVE: Terms(60, 15_000_000, {MINUTE_S: 500, HOUR_S: 4000, DAY_S: 8000}),
    SEARCH: Terms(10, 200_000, {MINUTE_S: 60, HOUR_S: 600, DAY_S: 1500}, patience_s=5),
    OVERPASS: Terms(75, 25_000_000, {MINUTE_S: 40, HOUR_S: 300, DAY_S: 800}, calls_per_megabyte=1),
    ELEVATION: Terms(20, 2_000_000, {MINUTE_S: 300, HOUR_S: 3000, DAY_S: 15_000}),
    TILES: Terms(10, 1_000_000, {MINUTE_S: 5}),
}


class ServiceError(InputError):
    """`reason` reads on from the service's name. `status` is a refusal's, and `said` the end of the reply."""

    def __init__(self, service: Service, reason: str, status: int | None = None, said: bytes = b"") -> None:
        super().__init__(f"{service.name} {reason}.")
        self.service, self.reason, self.status, self.said = service, reason, status, said


class _OwnLimitError(ServiceError):
    """The obstacle is on this side, so another address would not help."""


@dataclass(frozen=True)
class Reply:
    body: bytes
    fetched_on: str
    at_s: float


class _Line:
    """What all visitors share of one service."""

    def __init__(self, terms: Terms) -> None:
        self.turn = threading.Lock()
        self.allowance = Allowance(terms.most_calls)
        self.quiet_until_s: dict[str, float] = {}


_lines = {service: _Line(terms) for service, terms in TERMS.items()}
# Bodies are compressed here.
_cache: OrderedDict[Hashable, Reply] = OrderedDict()
_cache_lock = threading.Lock()


def _always_room(reply_bytes: int) -> AbstractContextManager[None]:
    return nullcontext()


# A shared server puts its memory allowance here.
room_to_read: Callable[[int], AbstractContextManager[None]] = _always_room


def never() -> bool:
    return False


def forget_replies() -> None:
    with _cache_lock:
        _cache.clear()


def start_afresh() -> None:
    """For tests and benchmarks: nothing is cached, spent or under way."""
    forget_replies()
    _lines.update({service: _Line(terms) for service, terms in TERMS.items()})


def ask[T](
    service: Service,
    fields: Mapping[str, str],
    read: Callable[[Reply], T],
    *,
    calls: float = 1,
    should_stop: ShouldStop = never,
) -> T:
    """Each address is tried in turn. Only a reply that `read` accepts is cached, so trying again asks again."""
    if not (urls := service.urls):
        raise ServiceError(service, f"is switched off here ({service.why_off})")
    key = (urls, *fields.items())
    if reply := _cached(key):
        return _read(service, reply, read)
    failures = []
    for url in urls:
        try:
            reply = _fetched_or_once_more(service, _request(service, url, fields), calls, should_stop)
            result = _read(service, reply, read)
        except _OwnLimitError:
            raise
        except ServiceError as error:
            failures.append(error)
        else:
            _keep(key, reply)
            return result
    reasons = "; at its next address it ".join(dict.fromkeys(each.reason for each in failures))
    raise ServiceError(service, reasons, failures[0].status, b"".join(each.said for each in failures))


def _request(service: Service, url: str, fields: Mapping[str, str]) -> Request:
    terms, headers = TERMS[service], {"User-Agent": user_agent()}
    if service is ATLAS:
        # Its second address wants one.
        address = urlsplit(url)
        headers["Referer"] = f"{address.scheme}://{address.hostname}/"
    return Request(url, fields, headers, service is OVERPASS, terms.seconds, terms.most_bytes)


def _read[T](service: Service, reply: Reply, read: Callable[[Reply], T]) -> T:
    try:
        with room_to_read(len(reply.body)):
            return read(reply)
    except NoRoomError:
        raise
    except ServiceError as error:
        reason = error.reason
    except InputError as error:
        reason = f"sent a reply that cannot be used: {str(error).rstrip('.')}"
    except ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError:
        reason = "sent a reply that is cut off, or not in the form that Windplan knows"
    raise ServiceError(service, reason, said=reply.body[-_KEPT_OF_A_BODY:])


def _cached(key: Hashable) -> Reply | None:
    with _cache_lock:
        if (reply := _cache.get(key)) is None or time.monotonic() - reply.at_s > DAY_S:
            return None
        _cache.move_to_end(key)
    return replace(reply, body=zlib.decompress(reply.body))


def _keep(key: Hashable, reply: Reply) -> None:
    packed = replace(reply, body=zlib.compress(reply.body, 1))
    with _cache_lock:
        _cache[key] = packed
        _cache.move_to_end(key)
        while (
            len(_cache) > MOST_CACHED_REPLIES
            or sum(len(each.body) for each in _cache.values()) > MOST_CACHED_BYTES
        ):
            _cache.popitem(last=False)


def _fetched_or_once_more(service: Service, request: Request, calls: float, should_stop: ShouldStop) -> Reply:
    try:
        try:
            return _fetched(service, request, calls, should_stop)
        except TransferError as error:
            if error.status not in _PASSING or error.quiet_s > PAUSE_S:
                raise
        until_s = time.monotonic() + PAUSE_S
        while time.monotonic() < until_s:
            _require_going_on(service, should_stop)
            time.sleep(_POLL_S)
        return _fetched(service, request, calls, should_stop)
    except TransferError as error:
        quiet = f", and will not be asked for {_span(error.quiet_s)}" if error.quiet_s else ""
        raise ServiceError(service, f"{error}{quiet}", error.status, error.body[-_KEPT_OF_A_BODY:]) from None


def _fetched(service: Service, request: Request, calls: float, should_stop: ShouldStop) -> Reply:
    line, terms = _lines[service], TERMS[service]
    _take_turn(service, request.url, line, calls, should_stop)
    deadline_s = time.monotonic() + terms.seconds
    outcome: Future[bytes] = Future()

    # A thread of its own, since a socket that waits cannot be stopped. It keeps the turn until it ends.
    def exchange() -> None:
        try:
            body = download(request, deadline_s)
            line.allowance.spend(terms.calls_per_megabyte * len(body) / 1e6, time.monotonic())
            outcome.set_result(body)
        except Exception as error:
            if isinstance(error, TransferError):
                line.quiet_until_s[request.url] = time.monotonic() + error.quiet_s
            outcome.set_exception(error)
        finally:
            line.turn.release()

    threading.Thread(target=exchange, name="windplan-request", daemon=True).start()
    while not wait([outcome], _POLL_S).done:
        _require_going_on(service, should_stop)
        if time.monotonic() > deadline_s:
            raise too_slow(terms.seconds)
    return Reply(outcome.result(), datetime.now(UTC).date().isoformat(), time.monotonic())


def _take_turn(service: Service, url: str, line: _Line, calls: float, should_stop: ShouldStop) -> None:
    deadline_s = time.monotonic() + TERMS[service].patience_s
    while time.monotonic() < deadline_s:
        _require_going_on(service, should_stop)
        if not line.turn.acquire(timeout=_POLL_S):
            continue
        now_s = time.monotonic()
        quiet_s, wait_s = line.quiet_until_s.get(url, now_s) - now_s, line.allowance.wait_s(calls, now_s)
        if quiet_s <= 0 and not wait_s:
            line.allowance.spend(calls, now_s)
            return
        line.turn.release()
        if quiet_s > 0:
            raise ServiceError(service, f"was not asked: it wants no request for another {_span(quiet_s)}")
        if now_s + wait_s > deadline_s:
            spent = f"was not asked: this server has used its allowance for the next {_span(wait_s)}"
            raise _OwnLimitError(service, spent)
        time.sleep(_POLL_S)
    raise _OwnLimitError(service, "is busy with other visitors' requests")


def _require_going_on(service: Service, should_stop: ShouldStop) -> None:
    if should_stop():
        raise _OwnLimitError(service, "had not answered when the request was stopped")


def _span(seconds: float) -> str:
    if seconds < 2 * MINUTE_S:
        return counted(math.ceil(seconds), "second")
    return counted(math.ceil(seconds / MINUTE_S), "minute")
