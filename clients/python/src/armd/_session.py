"""One client on armd's WebSocket."""

import itertools
import json
import threading
import time
from collections import deque
from concurrent.futures import Future
from contextlib import ExitStack
from typing import Any
from urllib.parse import urlencode

from websockets.exceptions import WebSocketException

from ._endpoint import PATIENCE, Endpoint
from .errors import ArmdError, error_of
from .types import Result, State

_STATES_KEPT = 4096


class Session:
    """Sends requests from any thread. A thread of its own takes in states and replies, and answers beats."""

    def __init__(self, endpoint: Endpoint, name: str, state_rate: float) -> None:
        self.endpoint = endpoint
        self.client = ""
        self._resources = ExitStack()
        self._socket = endpoint.open_stream(urlencode({"name": name, "rate": 0, "state": state_rate}), self._resources)
        self._changed = threading.Condition()  # guards all below
        self._ids = itertools.count(1)
        self._seen = 0.0
        self._states: deque[State] = deque(maxlen=_STATES_KEPT)
        self._pending: dict[int, Future[Result]] = {}
        self._refusal: ArmdError | None = None  # of a setpoint, and not yet raised
        self._raised_below = 0  # the caller has heard about the setpoints with lower ids
        self._lost: ArmdError | None = None
        self._reader = threading.Thread(target=self._read, name="armd", daemon=True)
        self._reader.start()
        try:
            self.state_after(None)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._resources.close()
        self._reader.join()

    def state_after(self, before: State | None) -> State:
        """The oldest state that is newer than this one, or for None the newest."""
        since = before.time if before else -1.0
        with self._changed:
            if not self._changed.wait_for(
                lambda: self._lost or (self._states and self._states[-1].time > since), PATIENCE
            ):
                raise self.endpoint.lost("its core has stopped running cycles")
            if self._lost:
                raise self._lost
            if before is None:
                return self._states[-1]
            return list(itertools.takewhile(lambda state: state.time > since, reversed(self._states)))[-1]

    def ask(self, kind: str, **fields: Any) -> Future[Result]:
        """Sends a request that gets a reply."""
        reply: Future[Result] = Future()
        with self._changed:
            if self._lost:
                raise self._lost
            self._pending[number := next(self._ids)] = reply
        self.send(kind, id=number, **fields)
        return reply

    def servo(self, fields: dict[str, Any]) -> None:
        self.raise_refusal()
        with self._changed:
            number = next(self._ids)
        self.send("servo", id=number, **fields)

    def raise_refusal(self) -> None:
        """Raises the refusal of an earlier setpoint, once for all that were on their way."""
        with self._changed:
            refusal, self._refusal = self._refusal, None
            if refusal:
                self._raised_below = next(self._ids)
                raise refusal

    def send(self, kind: str, **fields: Any) -> None:
        try:
            self._socket.send(json.dumps({"type": kind, "seen": self._seen, **fields}))
        except (OSError, WebSocketException) as cause:
            raise self.endpoint.lost(cause) from cause

    def _read(self) -> None:
        cause: object = "the connection is closed"
        try:
            for message in self._socket:
                event = json.loads(message)
                with self._changed:
                    self._take(event)
                if event["type"] == "beat":
                    self.send("renew")
        except (OSError, WebSocketException, ArmdError) as failure:
            cause = failure
        finally:
            with self._changed:
                self._lost = self.endpoint.lost(cause)
                for reply in self._pending.values():
                    reply.set_exception(self._lost)
                self._changed.notify_all()

    def _take(self, event: dict[str, Any]) -> None:
        self._seen = max(self._seen, event.get("time", 0.0))
        match event["type"]:
            case "hello":
                self.client = event["client"]
            case "state":
                self._states.append(_state_of(event))
                self._changed.notify_all()
            case "reply":
                number, error = event.get("id", 0), error_of(event["error"]) if "error" in event else None
                if (reply := self._pending.pop(number, None)) is None:
                    if number == 0 or number >= self._raised_below:
                        self._refusal = self._refusal or error
                elif error:
                    reply.set_exception(error)
                else:
                    reply.set_result(result_of(event))


def result_of(answer: dict[str, Any]) -> Result:
    return Result(answer.get("output", ""), tuple(answer.get("notes", ())))


def _state_of(event: dict[str, Any]) -> State:
    return State(
        time=event["time"],
        received=time.monotonic(),
        state=event["state"],
        limiter=event.get("limiter", ""),
        q=tuple(event["q"]),
        velocity=tuple(event.get("velocity", ())),
        torque=tuple(event["torque"]) if "torque" in event else None,
        target=tuple(event["target"]),
        gripper=event.get("gripper"),
    )
