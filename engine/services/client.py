"""One request to a service: in its turn, within the allowance, bounded in time and size, and cached."""

import json
import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TypeVar
from urllib.parse import quote

from engine.errors import InputError, NoRoomError
from engine.services.addresses import ARCHIVE, ATLAS, ELEVATION, OVERPASS, SEARCH, TILES, Service
from engine.services.allowance import DAY_S, HOUR_S, MINUTE_S, Allowance
from engine.version import VERSION
from engine.wording import counted

T = TypeVar("T")
ShouldStop = Callable[[], bool]
USER_AGENT = f"Windplan/{VERSION} (wind farm planning dashboard)"
MOST_CACHED_BYTES = 16_000_000
MOST_CACHED_REPLIES = 200
_CONNECT_S = 10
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
    """`reason` reads on from the service's name. `status` is that of a refusal."""

    def __init__(self, service: Service, reason: str, status: int | None = None) -> None:
        super().__init__(f"{service.name} {reason}.")
        self.service, self.status = service, status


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


_lines = {service: _Line(terms) for service, terms in TERMS.items()}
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


def ask(
    service: Service,
    fields: Mapping[str, str],
    read: Callable[[Reply], T],
    *,
    calls: float = 1,
    should_stop: ShouldStop = never,
) -> T:
    """Only a reply that `read` accepts is cached, so that trying again asks again."""
    if not service.is_on:
        raise ServiceError(service, f"is switched off here ({service.setting} is empty)")
    key = (service.url, *fields.items())
    reply = _cached(key) or _fetched(service, fields, calls, should_stop)
    try:
        with room_to_read(len(reply.body)):
            result = read(reply)
    except (ServiceError, NoRoomError):
        raise
    except InputError as error:
        raise ServiceError(service, f"sent a reply that cannot be used: {str(error).rstrip('.')}") from None
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise ServiceError(
            service, "sent a reply that is cut off, or not in the form that Windplan knows"
        ) from None
    _keep(key, reply)
    return result


def _cached(key: Hashable) -> Reply | None:
    with _cache_lock:
        reply = _cache.get(key)
    return reply if reply and time.monotonic() - reply.at_s < DAY_S else None


def _keep(key: Hashable, reply: Reply) -> None:
    with _cache_lock:
        _cache[key] = reply
        _cache.move_to_end(key)
        while (
            len(_cache) > MOST_CACHED_REPLIES
            or sum(len(each.body) for each in _cache.values()) > MOST_CACHED_BYTES
        ):
            _cache.popitem(last=False)


def _fetched(service: Service, fields: Mapping[str, str], calls: float, should_stop: ShouldStop) -> Reply:
    line, terms = _lines[service], TERMS[service]
    _take_turn(service, line, calls, should_stop)
    deadline_s = time.monotonic() + terms.seconds
    outcome: Future[bytes] = Future()

    # A thread of its own, since a socket that waits cannot be stopped. It keeps the turn until it ends.
    def request() -> None:
        try:
            body = _download(service, fields, deadline_s)
            line.allowance.spend(terms.calls_per_megabyte * len(body) / 1e6, time.monotonic())
            outcome.set_result(body)
        except Exception as error:
            outcome.set_exception(error)
        finally:
            line.turn.release()

    threading.Thread(target=request, name="windplan-request", daemon=True).start()
    while not wait([outcome], _POLL_S).done:
        _require_going_on(service, should_stop)
        if time.monotonic() > deadline_s:
            raise _too_slow(service)
    return Reply(outcome.result(), datetime.now(UTC).date().isoformat(), time.monotonic())


def _take_turn(service: Service, line: _Line, calls: float, should_stop: ShouldStop) -> None:
    deadline_s = time.monotonic() + TERMS[service].patience_s
    while time.monotonic() < deadline_s:
        _require_going_on(service, should_stop)
        if not line.turn.acquire(timeout=_POLL_S):
            continue
        now_s = time.monotonic()
        if not (wait_s := line.allowance.wait_s(calls, now_s)):
            line.allowance.spend(calls, now_s)
            return
        line.turn.release()
        if now_s + wait_s > deadline_s:
            minutes = counted(math.ceil(wait_s / MINUTE_S), "minute")
            raise ServiceError(
                service, f"was not asked: this server has used its allowance for the next {minutes}"
            )
        time.sleep(_POLL_S)
    raise ServiceError(service, "is busy with other visitors' requests")


def _require_going_on(service: Service, should_stop: ShouldStop) -> None:
    if should_stop():
        raise ServiceError(service, "had not answered when the request was stopped")


def _too_slow(service: Service) -> ServiceError:
    return ServiceError(service, f"did not answer within {TERMS[service].seconds:g} seconds")


def _download(service: Service, fields: Mapping[str, str], deadline_s: float) -> bytes:
    """No message holds the address, which may carry a key."""
    import requests
    import urllib3

    terms, body, is_form = TERMS[service], bytearray(), service is OVERPASS
    url, fields = _filled(service.url, fields)
    try:
        with requests.request(
            "POST" if is_form else "GET",
            url,
            params=None if is_form else fields,
            data=fields if is_form else None,
            headers={"User-Agent": USER_AGENT},
            timeout=(_CONNECT_S, terms.seconds),
            allow_redirects=False,
            stream=True,
        ) as response:
            while chunk := response.raw.read1(2**16, decode_content=True):
                body += chunk
                if len(body) > terms.most_bytes:
                    raise ServiceError(service, f"sent more than the limit of {terms.most_bytes / 1e6:g} MB")
                if time.monotonic() > deadline_s:
                    raise _too_slow(service)
    except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
        raise _too_slow(service) from None
    except (OSError, urllib3.exceptions.HTTPError):
        raise ServiceError(
            service, "sent a reply that is cut off" if body else "could not be reached"
        ) from None
    if response.status_code != 200:
        raise ServiceError(service, _refusal(response.status_code, bytes(body)), response.status_code)
    return bytes(body)


def _filled(url: str, fields: Mapping[str, str]) -> tuple[str, dict[str, str]]:
    """The address with the fields that it names in braces, and the other fields."""
    others = {name: value for name, value in fields.items() if f"{{{name}}}" not in url}
    for name, value in fields.items():
        url = url.replace(f"{{{name}}}", quote(value, safe=""))
    return url, others


def _refusal(status: int, body: bytes) -> str:
    why = f"status {status}"
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        why += f": {str(json.loads(body)['reason'])[:200].rstrip('.')}"
    if status == 429:
        return f"has had too many requests from this server ({why})"
    return f"is busy or down ({why})" if status >= 500 else f"refused the request ({why})"
