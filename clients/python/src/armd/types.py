"""The values that pass to and from armd."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import SupportsFloat

from .errors import ArmdError

Numbers = Iterable[SupportsFloat]
"""A list, a tuple, a NumPy array or the like."""


@dataclass(frozen=True, slots=True)
class State:
    """The arm in one cycle of the control loop."""

    time: float
    """The core's clock."""
    received: float
    """When it came, by `time.monotonic()`."""
    state: str
    """`starting`, `disabled`, `ready`, `moving`, `stopping` or `fault`."""
    limiter: str
    """What holds the motion back, or empty."""
    q: tuple[float, ...]
    """The joints, by their encoders."""
    velocity: tuple[float, ...]
    torque: tuple[float, ...] | None
    """None unless the drives report it."""
    target: tuple[float, ...]
    """Where the joints are told to be."""
    gripper: float | None
    """The measured width, or None without a gripper."""


@dataclass(frozen=True, slots=True)
class Joint:
    """A joint and the limits in force. A continuous one has no `min` or `max`."""

    name: str
    type: str
    min: float | None
    max: float | None
    velocity: float
    acceleration: float
    jerk: float


@dataclass(frozen=True, slots=True)
class Point:
    """One point of a timed trajectory."""

    time: float
    q: Numbers
    velocity: Numbers | None = None
    acceleration: Numbers | None = None


@dataclass(frozen=True, slots=True)
class Result:
    """What a line printed, and its remarks short of a failure."""

    output: str = ""
    notes: tuple[str, ...] = ()


def number(name: str, value: SupportsFloat) -> float:
    """The value as a float. NaN and infinity never leave this process."""
    if not math.isfinite(result := float(value)):
        raise ArmdError("invalid", f"{name} holds {result}, where a finite number is needed")
    return result


def numbers(name: str, values: Numbers) -> list[float]:
    return [number(name, value) for value in values]
