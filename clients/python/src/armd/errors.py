"""armd's errors as exceptions."""

from typing import Any


class ArmdError(Exception):
    """A request failed. `code` is armd's stable name for why, and the message is for people."""

    def __init__(self, code: str, message: str, program: str | None = None, line: int | None = None) -> None:
        super().__init__(code, message)
        self.code, self.message = code, message
        self.program, self.line = program, line

    def __str__(self) -> str:
        return f"{self.message} ({self.code})"


class Refused(ArmdError):
    """The arm's state or mode does not allow it."""


class InControl(ArmdError):
    """Another client has control."""


class PathError(ArmdError):
    """The target, or the way to it, is out of bounds or too fast."""


class Stopped(ArmdError):
    """A stop cut it short."""


class Fault(ArmdError):
    """A fault arose."""


class Disconnected(ArmdError):
    """armd or its core cannot be reached. Whatever this client set going stops by itself."""


_CLASSES = {
    "refused": Refused,
    "in_control": InControl,
    "path": PathError,
    "unreachable": PathError,
    "stopped": Stopped,
    "fault": Fault,
    "offline": Disconnected,
}


def error_of(problem: dict[str, Any]) -> ArmdError:
    """The exception for an error as the API words it."""
    code = problem["code"]
    return _CLASSES.get(code, ArmdError)(code, problem["message"], problem.get("program"), problem.get("line"))
