"""Each test gets simulated arms of its own, run by the daemon that $ARMD names."""

import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import pytest

import armd


@dataclass
class Demo:
    process: subprocess.Popen[str]
    socket: Path
    url: str
    token: str


def logged(daemon: subprocess.Popen[str], pattern: str) -> str:
    """Reads the log as far as a pattern, and gives its group."""
    assert daemon.stderr
    return next(found[1] for line in daemon.stderr if (found := re.search(pattern, line)))


def kill(core: int) -> None:
    """Asked to exit, the core would first let an arm without brakes sink for many seconds."""
    with suppress(ProcessLookupError):
        os.kill(core, signal.SIGKILL)


@pytest.fixture
def start_demo() -> Iterator[Callable[..., Demo]]:
    def start(*options: str) -> Demo:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))  # pytest's own is too long for a socket
        places = ["--socket", folder / "sock", "--state", folder / "state", "--token-file", folder / "token"]
        command = [os.environ["ARMD"], "demo", "--listen", "127.0.0.1:0", *places, *options]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        stack.enter_context(process)
        stack.callback(process.kill)
        stack.callback(kill, int(logged(process, r"core=(\d+)")))
        url = logged(process, r"serving (http://[\d.:]+)")
        return Demo(process, folder / "sock", url, (folder / "token").read_text())

    with ExitStack() as stack:
        yield start


@pytest.fixture
def demo(start_demo: Callable[..., Demo]) -> Demo:
    return start_demo()


@pytest.fixture
def arm(demo: Demo) -> Iterator[armd.Arm]:
    """A UR10, enabled in automatic mode."""
    with armd.connect(demo.socket) as arm:
        arm.run("mode auto")
        arm.enable()
        yield arm
