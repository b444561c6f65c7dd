"""The arm, as a Python program sees it."""

import os
import ssl
from collections.abc import Iterable, Iterator
from concurrent import futures
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import cached_property
from types import TracebackType
from typing import Any

from ._endpoint import PATIENCE, Endpoint, find_socket
from ._session import Session, result_of
from .errors import ArmdError, Disconnected
from .types import Joint, Numbers, Point, Result, State, number, numbers


def connect(
    address: str | os.PathLike[str] | None = None,
    *,
    token: str | None = None,
    name: str = "Python",
    state_rate: float = 100,
    tls: ssl.SSLContext | None = None,
) -> "Arm":
    """Connects to armd.

    `address` is the control socket's path, or a URL such as `http://127.0.0.1:8470`, which needs the
    `token`. Without it the socket is found as the command line finds it. `name` is how others see this
    client, and `state_rate` is the states a second, from 20 up to the loop's rate.
    """
    if not state_rate >= 20:
        raise ValueError(f"state_rate is {state_rate}: states date each request, so at least 20 a second are needed")
    endpoint = Endpoint(find_socket() if address is None else os.fspath(address), token, tls)
    return Arm(Session(endpoint, name, state_rate))


class Arm:
    """A connection to armd. It takes control with its first command that needs it, and keeps it.

    Leaving its `with` block stops the arm. Any thread may call it, so one can stop what another waits for.
    """

    def __init__(self, session: Session) -> None:
        self._session = session

    def __enter__(self) -> "Arm":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            with suppress(Disconnected):  # armd has then stopped whatever this client set going
                self.stop()
        finally:
            self.close()

    def close(self) -> None:
        """Gives up control and disconnects. What this client set going stops, and nothing else does."""
        try:
            with suppress(Disconnected):
                self.release_control()
        finally:
            self._session.close()

    def release_control(self) -> None:
        """Lets other clients command the arm, and stops what this one set going."""
        self._await_answer(self._session.ask("yield"))

    # Reading

    @property
    def state(self) -> State:
        """The newest state. It costs no round trip."""
        return self._session.state_after(None)

    def states(self) -> Iterator[State]:
        """Yields every state from now on, each once. A loop that falls 4,096 behind loses the oldest."""
        state = self.state
        while True:
            yield (state := self._session.state_after(state))

    def status(self) -> dict[str, Any]:
        """The whole status, as `armd status --json` gives it."""
        return dict(self._session.endpoint.request("status", self._session.client))

    @cached_property
    def joints(self) -> tuple[Joint, ...]:
        """The joints, with their limits."""
        joints = self._session.endpoint.request("robot", self._session.client)["joints"]
        return tuple(Joint(*(joint[field] for field in Joint.__match_args__)) for joint in joints)

    # Lines

    def run(self, line: str) -> Result:
        """Runs one script line to its end. Ctrl-C meanwhile stops the arm."""
        with self._stopping_on_interrupt():
            return self._session.ask("run", command=line).result()

    @contextmanager
    def hold(self, line: str) -> Iterator[Future[Result]]:
        """Runs a line such as `guide` or a jog for as long as the `with` block lasts, on a lease.

        The future is done if the line ends sooner. Its failure is then raised as the block is left.
        """
        reply = self._session.ask("hold", command=line)
        try:
            yield reply
        finally:
            ended = reply.done()
            with suppress(Disconnected):
                self._session.send("release")
        error = reply.exception()
        if error and (ended or getattr(error, "code", "") != "stopped"):
            raise error

    def enable(self) -> None:
        self.run("enable")

    def disable(self) -> None:
        self.run("disable")

    def stop(self) -> None:
        """Stops the arm, whoever moves it, and returns when it is at rest."""
        self._session.ask("stop").result()

    def movej(self, q: Numbers, *, speed: float | None = None) -> Result:
        """Moves all joints together to `q`. `speed` is a share of their limits, up to 1."""
        option = "" if speed is None else f" speed={100 * number('speed', speed)}%"
        return self.run(f"movej {_words('q', q)}{option}")

    def movel(self, position: Numbers, rpy: Numbers = (), *, speed: float | None = None) -> Result:
        """Moves the TCP along a line, at `speed` in m/s. Without roll, pitch and yaw it keeps its orientation."""
        option = "" if speed is None else f" speed={number('speed', speed)}m/s"
        return self.run(f"movel {_words('position', position)} {_words('rpy', rpy)}{option}")

    def open_gripper(self) -> Result:
        return self.run("gripper open")

    def close_gripper(self, *, force: float | None = None) -> Result:
        """Closes the gripper on whatever is in it, with `force` in newtons."""
        return self.run("gripper close" + ("" if force is None else f" force={number('force', force)}N"))

    def move_gripper(self, width: float) -> Result:
        return self.run(f"gripper {number('width', width)}m")

    # Streams

    def servo_joints(
        self, q: Numbers, *, time: float | None = None, delay: float = 0, gripper: float | None = None
    ) -> None:
        """Sends one setpoint of a stream, and returns at once. Send 10 to 1,000 a second; on silence the arm brakes.

        With `time`, in seconds on any steady clock, the arm follows by feed-forward, `delay` seconds late.
        `gripper` is a width. A refusal is raised by the next setpoint, or by `sync`.
        """
        self._servo({"joints": numbers("q", q)}, time, delay, gripper)

    def servo_pose(
        self,
        position: Numbers,
        rotation: Iterable[Numbers] | None = None,
        *,
        frame: str = "world",
        time: float | None = None,
        delay: float = 0,
        gripper: float | None = None,
    ) -> None:
        """As `servo_joints`, for the TCP. `rotation` is three rows; without it the orientation is kept."""
        fields: dict[str, Any] = {"position": numbers("position", position), "frame": frame}
        if rotation is not None:
            fields["rotation"] = [numbers("rotation", row) for row in rotation]
        self._servo(fields, time, delay, gripper)

    def servo_twist(self, twist: Numbers, *, frame: str = "world", gripper: float | None = None) -> None:
        """As `servo_joints`, for the TCP's velocity: x y z rx ry rz along `world`, `tool` or a user frame."""
        self._servo({"twist": numbers("twist", twist), "frame": frame}, None, 0, gripper)

    def sync(self) -> None:
        """Waits until armd has read every setpoint sent so far, and raises if it refused one."""
        self._await_answer(self._session.ask("ping"))
        self._session.raise_refusal()

    # Trajectories

    def follow(self, points: Iterable[Point], *, retime: bool = False) -> Result:
        """Has a trajectory checked whole, and then passes through each point at its time.

        It must start where the arm is. With `retime` its path is run as fast as the limits allow.
        """
        body = {"points": [_point(row, point) for row, point in enumerate(points, 1)], "retime": retime}
        with self._stopping_on_interrupt():
            return result_of(self._session.endpoint.request("trajectory", self._session.client, body, timeout=None))

    def _servo(self, fields: dict[str, Any], time: float | None, delay: float, gripper: float | None) -> None:
        for name, value in ("time", time), ("delay", delay or None), ("gripper", gripper):
            if value is not None:
                fields[name] = number(name, value)
        self._session.servo(fields)

    def _await_answer(self, reply: Future[Result]) -> None:
        try:
            reply.result(PATIENCE)
        except futures.TimeoutError:
            raise self._session.endpoint.lost("it does not answer") from None

    @contextmanager
    def _stopping_on_interrupt(self) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt:
            with suppress(ArmdError):
                self._session.ask("stop")
            raise


def _words(name: str, values: Numbers) -> str:
    return " ".join(map(repr, numbers(name, values)))


def _point(row: int, point: Point) -> dict[str, Any]:
    parts = {"q": point.q, "velocity": point.velocity, "acceleration": point.acceleration}
    given = {name: numbers(f"{name} of row {row}", values) for name, values in parts.items() if values is not None}
    return {"time": number(f"time of row {row}", point.time), **given}
