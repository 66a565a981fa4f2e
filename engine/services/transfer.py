"""One exchange over HTTP, bounded in time and size. No message holds an address, which may carry a key."""

import json
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from email.utils import mktime_tz, parsedate_tz
from urllib.parse import quote, urljoin, urlsplit

from engine.services.allowance import DAY_S

# What Overpass asks for, where a refusal does not say.
USUAL_QUIET_S = 30.0
_CONNECT_S = 10
_MOST_REDIRECTS = 4
_REDIRECTS = (301, 302, 303, 307, 308)


@dataclass(frozen=True)
class Request:
    """With `is_form` the fields are posted."""

    url: str
    fields: Mapping[str, str]
    headers: Mapping[str, str]
    is_form: bool
    seconds: float
    most_bytes: int


class TransferError(Exception):
    """Its text reads on from the service's name. `quiet_s` is how long the server wants no further request."""

    def __init__(self, reason: str, status: int | None = None, body: bytes = b"", quiet_s: float = 0) -> None:
        super().__init__(reason)
        self.status, self.body, self.quiet_s = status, body, quiet_s


def too_slow(seconds: float) -> TransferError:
    return TransferError(f"did not answer within {seconds:g} seconds")


def download(request: Request, deadline_s: float) -> bytes:
    request = _filled(request)
    first_url = request.url
    for _ in range(_MOST_REDIRECTS + 1):
        status, headers, body = _exchange(request, deadline_s)
        if status == 200:
            return body
        if status not in _REDIRECTS or "Location" not in headers:
            raise TransferError(_refusal(status, body), status, body, _quiet_s(status, headers))
        if not (url := own_redirect(first_url, request.url, headers["Location"])):
            raise TransferError(
                "has moved to an address outside its own domain, which was not followed", status
            )
        is_form = request.is_form and status != 303
        request = replace(request, url=url, is_form=is_form, fields=request.fields if is_form else {})
    raise TransferError(f"redirected the request more than {_MOST_REDIRECTS} times")


def own_redirect(first_url: str, last_url: str, location: str) -> str | None:
    """Where it leads, if that is the same server, or one in the service's domain that proves it by HTTPS."""
    try:
        url = urljoin(last_url, location)
        first, last, new = map(urlsplit, (first_url, last_url, url))
        if new.scheme == last.scheme and new.netloc.lower() == last.netloc.lower():
            return url
        is_plain = new.port in (None, 443) and "@" not in new.netloc and "\\" not in new.netloc
    except ValueError:
        return None
    host, labels = new.hostname or "", (first.hostname or "").split(".")
    # The parent of “example.co.uk” or of an IP address is nobody's own.
    has_parent = len(labels) > 2 and labels[-1].isalpha() and (len(labels) > 3 or len(labels[-2]) > 3)
    domain = ".".join(labels[1:] if has_parent else labels)
    is_own = host == domain or host.endswith(f".{domain}")
    return url if new.scheme == "https" and is_plain and is_own else None


def _filled(request: Request) -> Request:
    """With the fields that the address names in braces put there."""
    url, others = request.url, {}
    for name, value in request.fields.items():
        if f"{{{name}}}" in url:
            url = url.replace(f"{{{name}}}", quote(value, safe=""))
        else:
            others[name] = value
    return replace(request, url=url, fields=others)


def _exchange(request: Request, deadline_s: float) -> tuple[int, Mapping[str, str], bytes]:
    import requests
    import urllib3

    body = bytearray()
    try:
        with requests.request(
            "POST" if request.is_form else "GET",
            request.url,
            params=None if request.is_form else request.fields,
            data=request.fields if request.is_form else None,
            headers=request.headers,
            timeout=(_CONNECT_S, request.seconds),
            allow_redirects=False,
            stream=True,
        ) as response:
            while chunk := response.raw.read1(2**16, decode_content=True):
                body += chunk
                if len(body) > request.most_bytes:
                    raise TransferError(f"sent more than the limit of {request.most_bytes / 1e6:g} MB")
                if time.monotonic() > deadline_s:
                    raise too_slow(request.seconds)
    except requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError:
        raise too_slow(request.seconds) from None
    except OSError, ValueError, urllib3.exceptions.HTTPError:
        raise TransferError("sent a reply that is cut off" if body else "could not be reached") from None
    return response.status_code, response.headers, bytes(body)


def _refusal(status: int, body: bytes) -> str:
    why = f"status {status}"
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        why += f": {str(json.loads(body)['reason'])[:200].rstrip('.')}"
    if status == 429:
        return f"has had too many requests from this server ({why})"
    return f"is busy or down ({why})" if status >= 500 else f"refused the request ({why})"


def _quiet_s(status: int, headers: Mapping[str, str]) -> float:
    """Retry-After holds seconds or a date."""
    asked = headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return min(float(asked), DAY_S)
    with suppress(ValueError, OverflowError):
        if until := parsedate_tz(asked):
            return min(max(mktime_tz(until) - time.time(), 0), DAY_S)
    return USUAL_QUIET_S if status == 429 else 0
