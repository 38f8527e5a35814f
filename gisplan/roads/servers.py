"""Let osmnx ask a server, with bounded retries and without leaving its global state changed."""

import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from urllib.parse import urlsplit

import osmnx as ox
import requests

from gisplan.errors import ExternalError, InputError

RETRY_AFTER_S = (2.0, 8.0)
_BUSY = (429, 502, 503, 504)
_one_at_a_time = threading.Lock()
_Result = TypeVar("_Result")


class BadReplyError(Exception):
    """A reply that must not be used. The message completes "the server ..."."""

    def __init__(self, message: str, *, passing: bool = False) -> None:
        super().__init__(message)
        self.passing = passing


def checked_url(url: str, flag: str) -> str:
    """The address without a final slash."""
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        (parts.hostname or "").encode("idna")
    except ValueError:
        usable = False
    if not usable:
        raise InputError(f"{flag} must be an address that starts with https://, not {url!r}.")
    return url.rstrip("/")


def ask(
    call: Callable[[], _Result],
    take: Callable[[Any], object],
    *,
    failure: str,
    timeout_s: int,
    **settings: Any,
) -> _Result:
    """Run an osmnx `call` under `settings`; `take` sees each reply's JSON before osmnx does.

    `failure` is the error's message, with `{why}` where the cause goes.
    """

    def hook(response: requests.Response, **_: Any) -> None:
        if not response.is_redirect:  # raising here also ends osmnx's endless retries
            take(_json(response))

    settings |= {
        "requests_kwargs": {**ox.settings.requests_kwargs, "hooks": {"response": hook}},
        "requests_timeout": timeout_s,
        "doh_url_template": None,  # or a failed look-up goes to a public DNS server
        "overpass_rate_limit": False,  # its wait for a free slot has no bound
        "use_cache": False,
    }
    waits = iter(RETRY_AFTER_S)
    while True:
        try:
            with _osmnx_settings(settings):
                return call()
        except (BadReplyError, requests.RequestException) as error:
            fault = _fault(error, timeout_s)
        if not fault.passing or (wait_s := next(waits, None)) is None:
            raise ExternalError(failure.replace("{why}", str(fault), 1))
        time.sleep(wait_s)


def _json(response: requests.Response) -> Any:
    if not response.ok:
        busy = response.status_code in _BUSY
        state = "is busy" if busy else "refused the request"
        raise BadReplyError(f"{state} (HTTP {response.status_code})", passing=busy)
    if not response.content.strip():
        raise BadReplyError("sent an empty reply", passing=True)
    if response.content.lstrip().startswith(b"<"):
        raise BadReplyError("sent a web page instead of data")
    try:
        return response.json()
    except ValueError:
        raise BadReplyError("sent a reply that is cut short or garbled", passing=True) from None


def _fault(error: Exception, timeout_s: int) -> BadReplyError:
    if isinstance(error, BadReplyError):
        return error
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return BadReplyError(f"did not answer within {timeout_s} s")
    if isinstance(error, requests.exceptions.SSLError):
        return BadReplyError("has a certificate that cannot be verified")
    if isinstance(error, requests.exceptions.ChunkedEncodingError) or "aborted" in str(error):
        return BadReplyError("hung up before its reply was whole", passing=True)
    return BadReplyError("cannot be reached")


@contextmanager
def _osmnx_settings(changes: dict[str, Any]) -> Iterator[None]:
    with _one_at_a_time:
        before = {name: getattr(ox.settings, name) for name in changes}
        resolver = socket.getaddrinfo  # osmnx replaces it, to pin the server's address
        vars(ox.settings).update(changes)
        try:
            yield
        finally:
            vars(ox.settings).update(before)
            socket.getaddrinfo = resolver
