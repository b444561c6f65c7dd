"""Command a robot arm through armd. Units are metres, radians and seconds.

import armd

with armd.connect() as arm:
    arm.enable()
    arm.movel([0.6, 0.2, 0.3], speed=0.1)
"""

from .arm import Arm, connect
from .errors import ArmdError, Disconnected, Fault, InControl, PathError, Refused, Stopped
from .timing import ticks
from .types import Joint, Point, Result, State

__all__ = [
    "Arm",
    "ArmdError",
    "Disconnected",
    "Fault",
    "InControl",
    "Joint",
    "PathError",
    "Point",
    "Refused",
    "Result",
    "State",
    "Stopped",
    "connect",
    "ticks",
]
