"""The examples and the benchmark, run as a user runs them."""

import os
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from conftest import Demo

import armd


def start(demo: Demo, script: str, *arguments: object) -> subprocess.Popen[str]:
    command = [sys.executable, Path(__file__).parent.parent / script, *map(str, arguments)]
    return subprocess.Popen(command, env={**os.environ, "ARMD_SOCKET": demo.socket}, stdout=subprocess.PIPE, text=True)


def output_of(script: subprocess.Popen[str]) -> str:
    output, _ = script.communicate(timeout=120)
    assert script.returncode == 0
    return output


def number_in(output: str) -> float:
    return float(re.findall(r"\d+\.\d+", output)[0])


def test_policy(demo: Demo) -> None:
    assert 0.06 < number_in(output_of(start(demo, "examples/policy.py", "--seconds", 1.5))) < 0.1


def test_trajectory(demo: Demo) -> None:
    on_time, refusal, retimed = output_of(start(demo, "examples/trajectory.py")).splitlines()
    assert "on time" in on_time
    assert re.search(r"row \d+: .* limit", refusal)
    assert "as fast as" in retimed


def test_leader_and_follower(start_demo: Callable[..., Demo]) -> None:
    leader, follower = start_demo("--arm", "yam"), start_demo("--arm", "yam")
    with armd.connect(leader.socket) as hand, armd.connect(follower.socket) as watcher:
        before = watcher.state.q
        script = start(leader, "examples/leader_follower.py", leader.socket, follower.socket, "--seconds", 2.5)
        next(state for state in watcher.states() if state.state == "moving" or script.poll() is not None)
        hand.run("sim push 0 5N 0 for 700ms")
        assert number_in(output_of(script)) < 0.03
        assert max(abs(a - b) for a, b in zip(before, watcher.state.q, strict=True)) > 0.08


def test_benchmark(demo: Demo) -> None:
    assert "call to CAN frame: median" in output_of(start(demo, "benchmark.py", "--trials", 10))
