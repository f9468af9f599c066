"""Requests to a server, with timeouts and retries."""

import datetime
import email.utils
import http.client
import json
import os
import random
import threading
import time
import weakref
from contextlib import suppress
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from ._errors import Error, bad_request
from ._types import Json

# The server did nothing, so any request may be sent again.
TURNED_AWAY = (429, 503)
# A proxy does not know what the server did.
NO_REPLY = (502, 504)
FIRST_WAIT = 0.2


def path_of(*parts: object) -> str:
    return "/v1/" + "/".join(quote(str(part), safe="") for part in parts)


def _asked_wait(header: str | None) -> float | None:
    """The seconds in a `Retry-After`, which is a count of them or a date."""
    if header and header.strip().isdecimal():
        return float(header)
    try:
        date = email.utils.parsedate_to_datetime(header or "")
    except ValueError:
        return None
    return max(0.0, date.replace(tzinfo=date.tzinfo or datetime.timezone.utc).timestamp() - time.time())


def refusal(problem: Json) -> Error:
    return Error(problem["code"], problem["detail"], problem.get("field"))


class _Kept:
    """A thread's connection, which closes when the thread or the client goes. A forked child must make its own."""

    def __init__(self, connection: http.client.HTTPConnection) -> None:
        self.connection, self.process = connection, os.getpid()
        weakref.finalize(self, connection.close)


class Client:
    """It keeps a connection open for each thread."""

    def __init__(self, url: str, key: str | None, timeout: float, build_timeout: float, retries: int) -> None:
        self._settings = (url, key, timeout, build_timeout, retries)
        try:
            parts = urlsplit(url)
            self._host, self._port = parts.hostname or "", parts.port
        except ValueError as error:
            raise bad_request("url", str(error)) from None
        if parts.scheme not in ("http", "https") or not self._host or parts.username or parts.query:
            raise bad_request("url", "expected an address such as http://localhost:7411, with no user and no query")
        if key is not None and not (key.isascii() and key.isprintable()):
            raise bad_request("key", "it has a line end, or another character that no key has")
        if not (timeout > 0 and build_timeout > 0 and retries >= 0):
            raise Error("bad_request", "a timeout must be above 0, and `retries` 0 or more")
        self.url, self._prefix, self._is_secure = url.rstrip("/"), parts.path.rstrip("/"), parts.scheme == "https"
        self._headers = {} if key is None else {"Authorization": f"Bearer {key}"}
        self._timeout, self._build_timeout, self._retries = timeout, build_timeout, retries
        self._threads = threading.local()

    def __reduce__(self) -> tuple[Any, ...]:
        return Client, self._settings

    def json(self, method: str, path: str, body: bytes | None = None, **more: Any) -> Any:
        reply = self.send(method, path, body, **more)
        try:
            return json.loads(reply)
        except ValueError:
            raise Error("unreachable", f"{self.url} is not Lacuna: its reply is not JSON") from None

    def send(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        query: Json | None = None,
        kind: str = "application/json",
    ) -> bytes:
        """The body of the reply. Lacuna's GET and POST change nothing, so only they are repeated after a lost reply."""
        texts = {name: json.dumps(value) if isinstance(value, bool) else value for name, value in (query or {}).items()}
        target, only_reads = self._prefix + path + ("?" + urlencode(texts) if texts else ""), method in ("GET", "POST")
        attempt = 0
        while True:
            wait, is_sent = None, False
            connection = self._connection(only_reads)
            was_open = connection.sock is not None
            try:
                if not was_open:
                    connection.connect()
                is_sent = True
                reply, content = self._exchange(connection, method, target, body, kind, only_reads)
                if reply.status < 300:
                    return content
                error, wait = self._refusal(reply, content), _asked_wait(reply.getheader("Retry-After"))
                may_retry = reply.status in TURNED_AWAY or (only_reads and reply.status in NO_REPLY)
            except (OSError, http.client.HTTPException) as cause:
                connection.close()
                is_late = isinstance(cause, TimeoutError)
                if was_open and not is_late:
                    # The server has closed a connection that stood idle.
                    continue
                doubt = "; the change may or may not have been made" if is_sent and not only_reads else ""
                error = Error("timeout" if is_late else "unreachable", f"no reply from {self.url}: {cause}{doubt}")
                may_retry = not is_late and (only_reads or not is_sent)
            except BaseException:
                # Closing it has the server cancel the work.
                connection.close()
                raise
            if not may_retry or attempt >= self._retries or (wait or 0) > self._timeout:
                raise error
            backoff = min(FIRST_WAIT * 2**attempt, self._timeout)
            time.sleep((wait or 0) + backoff * (0.5 + random.random() / 2))
            attempt += 1

    def _connection(self, only_reads: bool) -> http.client.HTTPConnection:
        """A change gets a new one, since it cannot be sent again if a kept one turns out to be closed."""
        kept: _Kept | None = getattr(self._threads, "kept", None)
        if kept is None or kept.process != os.getpid():
            kind = http.client.HTTPSConnection if self._is_secure else http.client.HTTPConnection
            kept = self._threads.kept = _Kept(kind(self._host, self._port, timeout=self._timeout))
        if not only_reads:
            kept.connection.close()
        return kept.connection

    def _exchange(
        self,
        connection: http.client.HTTPConnection,
        method: str,
        target: str,
        body: bytes | None,
        kind: str,
        only_reads: bool,
    ) -> tuple[http.client.HTTPResponse, bytes]:
        connection.sock.settimeout(self._timeout if only_reads else self._build_timeout)
        # A server that refuses a long body replies before it has read it.
        with suppress(BrokenPipeError, ConnectionResetError):
            connection.request(method, target, body, {**self._headers, "Content-Type": kind})
        reply = connection.getresponse()
        return reply, reply.read()

    def _refusal(self, reply: http.client.HTTPResponse, content: bytes) -> Error:
        with suppress(ValueError, KeyError, TypeError):
            return refusal(json.loads(content))
        # A proxy has replied.
        codes = {401: "unauthorized", 403: "forbidden", 413: "too_large", 429: "rate_limited", 503: "overloaded"}
        moved = f", and points to {reply.getheader('Location')}" if reply.getheader("Location") else ""
        return Error(codes.get(reply.status, "unreachable"), f"{self.url} replied {reply.status} {reply.reason}{moved}")
