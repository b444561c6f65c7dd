"""Where the daemon listens, and the two ways to reach it."""

import http.client
import json
import os
import socket
import ssl
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from websockets.exceptions import InvalidStatus, WebSocketException
from websockets.sync.client import ClientConnection, connect

from .errors import ArmdError, Disconnected, error_of

PATIENCE = 10.0
"""The seconds that the daemon gets to answer what needs no motion."""

_SERVICE_SOCKET = "/run/armd/armd.sock"


def find_socket() -> str:
    """The control socket, found as the command line finds it."""
    if named := os.environ.get("ARMD_SOCKET"):
        return named
    if os.geteuid() == 0:
        return _SERVICE_SOCKET
    own = Path(os.environ.get("XDG_RUNTIME_DIR") or f"{tempfile.gettempdir()}/armd-{os.geteuid()}", "armd.sock")
    # A dead demo's socket still wins, so that what was meant for it never moves the real arm.
    return _SERVICE_SOCKET if not own.exists() and Path(_SERVICE_SOCKET).exists() else str(own)


class Endpoint:
    """A control socket, or a URL with its token."""

    def __init__(self, address: str, token: str | None, tls: ssl.SSLContext | None) -> None:
        self.address = address
        self._url = urlsplit(address) if "://" in address else None
        if self._url and (self._url.scheme not in ("http", "https") or not self._url.hostname):
            raise ValueError(f"{address!r} is neither a socket's path nor a URL such as http://127.0.0.1:8470")
        self._host = self._url.netloc if self._url else "armd"
        self._tls = (tls or ssl.create_default_context()) if self._url and self._url.scheme == "https" else None
        self._headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}

    def _dial(self) -> socket.socket:
        if self._url:
            link = socket.create_connection(
                (self._url.hostname, self._url.port or (443 if self._tls else 80)), PATIENCE
            )
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            return link
        link = socket.socket(socket.AF_UNIX)
        try:
            link.connect(self.address)
        except OSError:
            link.close()
            raise
        return link

    def lost(self, cause: object) -> Disconnected:
        return Disconnected("offline", f"armd at {self.address} cannot be reached: {cause}; check that it is running")

    def open_stream(self, query: str, resources: ExitStack) -> ClientConnection:
        try:
            link = self._dial()
            link.settimeout(None)
            opening = connect(
                f"{'wss' if self._tls else 'ws'}://{self._host}/api/v1/stream?{query}",
                sock=link,
                ssl=self._tls,
                additional_headers=self._headers,
                compression=None,
                proxy=None,
                close_timeout=1,
                max_size=None,
            )
            return resources.enter_context(opening)
        except InvalidStatus as refusal:
            raise self._refusal(refusal.response.status_code, bytes(refusal.response.body)) from None
        except (OSError, WebSocketException) as cause:
            raise self.lost(cause) from cause

    def request(self, path: str, client: str, body: Any = None, timeout: float | None = PATIENCE) -> Any:
        """Gets a resource, or posts a body to it, in the name of a stream's client."""
        connection = http.client.HTTPConnection(self._host)
        try:
            connection.sock = self._dial()
            if self._tls and self._url:
                connection.sock = self._tls.wrap_socket(connection.sock, server_hostname=self._url.hostname)
            connection.sock.settimeout(timeout)
            method, data = ("GET", None) if body is None else ("POST", json.dumps(body, separators=(",", ":")).encode())
            # A daemon that refuses a body need not read the rest, and its answer says why.
            with suppress(BrokenPipeError, ConnectionResetError):
                connection.request(method, f"/api/v1/{path}", data, {**self._headers, "Armd-Client": client})
            response = connection.getresponse()
            content = response.read()
        except (OSError, http.client.HTTPException) as cause:
            raise self.lost(cause) from cause
        finally:
            connection.close()
        if response.status >= 400:
            raise self._refusal(response.status, content)
        return json.loads(content)

    def _refusal(self, status: int, content: bytes) -> ArmdError:
        try:
            return error_of(json.loads(content))
        except (ValueError, KeyError, TypeError):
            return self.lost(f"the answer had status {status}, and was not armd's")
