"""Let osmnx ask a server, with bounded retries and without leaving its global state changed."""

import re
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

import osmnx as ox
import requests

from gisplan import __version__
from gisplan.errors import ExternalError, InputError
from gisplan.roads.sources.cache import with_cache

PAUSE_S, BUSY_PAUSE_S = 5, 30  # Overpass asks for 30 s after a 429
_TRIES = 3  # for each tile
_MOST_POLLS = 40  # for a free slot; osmnx waits 5 s between them
_AGENT = f"gisplan/{__version__} (truck and drone planner; OSMnx {ox.__version__})"
_STATUS = re.compile(r"(.*\n){3}Rate limit: [1-9]\d*\n(\d|Slot|Currently)")  # as osmnx reads it
_one_at_a_time = threading.Lock()
_Result = TypeVar("_Result")
Settings = dict[str, Any]  # osmnx's, by name


class BadReplyError(Exception):
    """A reply that must not be used. The message completes "the server ..."."""

    def __init__(self, message: str, retry_after_s: float | None = None) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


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


@dataclass(frozen=True, kw_only=True)
class Server:
    """`failure` is the error's message, with `{why}` where the cause goes.

    `check` sees each reply's JSON before osmnx does, and refuses one that must not be used.
    """

    url: str
    failure: str
    check: Callable[[Any], None]
    timeout_s: int
    has_slots: bool = False

    def ask(self, call: Callable[[], _Result], question: object, settings: Settings) -> _Result:
        """Run an osmnx `call` under `settings`. Its replies are kept for the same `question`."""

        def attempt(folder: Path, cached: bool) -> _Result:
            slots = self.has_slots and not cached and self._tells_free_slots()
            more = {"cache_folder": folder, "overpass_rate_limit": slots}
            return self._with_retries(call, settings | more)

        return with_cache((question, settings), attempt)

    def _tells_free_slots(self) -> bool:
        """Where a server does not, osmnx would wait a minute before each tile, or for ever."""
        options = {"timeout": 10, "headers": {"User-Agent": _AGENT}, **ox.settings.requests_kwargs}
        with suppress(requests.RequestException):
            return bool(_STATUS.match(requests.get(f"{self.url}/status", **options).text))
        return False

    def _with_retries(self, call: Callable[[], _Result], settings: Settings) -> _Result:
        """osmnx caches each tile as it comes, so a new try asks only for the rest."""
        failures = polls = 0

        def inspect(response: requests.Response, **_: Any) -> None:
            """Raising here also ends osmnx's own retries, which have no bound."""
            nonlocal failures, polls
            if response.url.endswith("/status"):
                polls += 1
                if polls > _MOST_POLLS:
                    raise BadReplyError("has no free slot")
            elif not response.is_redirect:
                self.check(_json(response))
                failures = polls = 0

        own = {
            "requests_kwargs": {**ox.settings.requests_kwargs, "hooks": {"response": inspect}},
            "requests_timeout": self.timeout_s,
            "http_user_agent": _AGENT,
            "http_referer": _AGENT,
            "doh_url_template": None,  # or a failed look-up goes to a public DNS server
            "use_cache": True,
        }
        settings = {"cache_only_mode": False} | settings | own
        while True:
            try:
                with _osmnx_settings(settings):
                    return call()
            except (BadReplyError, requests.RequestException, KeyError, TypeError) as error:
                fault = _fault(error, self.timeout_s)
            failures += 1
            if fault.retry_after_s is None or failures == _TRIES:
                raise ExternalError(self.failure.replace("{why}", str(fault), 1))
            time.sleep(fault.retry_after_s)


def _json(response: requests.Response) -> Any:
    if response.status_code in (429, 502, 503, 504):
        asked_s = response.headers.get("Retry-After", "")
        pause_s = max(BUSY_PAUSE_S, min(int(asked_s), 300) if asked_s.isdecimal() else 0)
        raise BadReplyError(f"is busy (HTTP {response.status_code})", pause_s)
    if not response.ok:
        raise BadReplyError(f"refused the request (HTTP {response.status_code})")
    if not response.content.strip():
        raise BadReplyError("sent an empty reply", PAUSE_S)
    if response.content.lstrip().startswith(b"<"):
        raise BadReplyError("sent a web page instead of data")
    try:
        return response.json()
    except ValueError:
        raise BadReplyError("sent a reply that is cut short or garbled", PAUSE_S) from None


def _fault(error: Exception, timeout_s: int) -> BadReplyError:
    if isinstance(error, BadReplyError):
        return error
    if isinstance(error, KeyError | TypeError):
        return BadReplyError(f"sent a reply that osmnx cannot read ({error})")
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return BadReplyError(f"did not answer within {timeout_s} s")
    if isinstance(error, requests.exceptions.SSLError):
        return BadReplyError("has a certificate that cannot be verified")
    if isinstance(error, requests.exceptions.ChunkedEncodingError) or "aborted" in str(error):
        return BadReplyError("hung up before its reply was whole", PAUSE_S)
    return BadReplyError("cannot be reached")


@contextmanager
def _osmnx_settings(changes: Settings) -> Iterator[None]:
    with _one_at_a_time:
        before = {name: getattr(ox.settings, name) for name in changes}
        resolver = socket.getaddrinfo  # osmnx replaces it, to pin the server's address
        vars(ox.settings).update(changes)
        try:
            yield
        finally:
            vars(ox.settings).update(before)
            socket.getaddrinfo = resolver
