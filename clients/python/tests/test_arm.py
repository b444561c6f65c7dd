"""The package against the daemon. Loops go by the core's clock, so a busy machine changes no result."""

import itertools
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from conftest import Demo
from pytest import approx  # noqa: PT013

import armd


def clock(arm: armd.Arm, seconds: float) -> Iterator[float]:
    """The seconds of the core's clock since the start, at each new state."""
    start = newest = arm.state.time
    while newest - start < seconds:
        time.sleep(0.002)
        if arm.state.time > newest:
            newest = arm.state.time
            yield newest - start


def await_state(arm: armd.Arm, state: str) -> armd.State:
    return next(found for found in itertools.islice(arm.states(), 1000) if found.state == state)


def test_the_package_is_the_installed_one() -> None:
    assert Path(armd.__file__).parent.parent.name != "src"


def test_moves_end_at_their_targets(arm: armd.Arm) -> None:
    q = [q + 0.02 for q in arm.state.q]
    arm.movej(q, speed=0.5)
    assert arm.status()["target"] == approx(q, abs=1e-9)
    x, y, z = arm.status()["position"]
    arm.movel((x, y, z - 0.01), speed=0.2)
    assert arm.status()["position"] == approx([x, y, z - 0.01], abs=2e-4)
    assert "position" in arm.run("where").output
    assert [joint.name for joint in arm.joints][:2] == ["base", "shoulder"]


def test_states_come_once_for_each_cycle_with_measured_speeds(demo: Demo) -> None:
    with armd.connect(demo.url, token=demo.token, state_rate=5000) as arm:
        arm.enable()
        with arm.hold("jog joint 1 10deg/s"):
            await_state(arm, "moving")
            states = list(itertools.islice(arm.states(), 300))
        await_state(arm, "ready")
    steps = sorted(b.time - a.time for a, b in itertools.pairwise(states))
    assert [steps[0], steps[len(steps) // 2]] == approx([0.001, 0.001])
    assert states[-1].velocity[0] == approx(math.radians(10), rel=0.1)
    assert states[-1].gripper is None


def test_each_kind_of_stream_moves_the_arm(arm: armd.Arm) -> None:
    q = [q + 0.02 for q in arm.state.target]
    for t in clock(arm, 0.6):
        arm.servo_joints(q, time=t, delay=0.02)
    assert arm.state.q == approx(q, abs=1e-3)
    status = arm.status()
    x, y, z = status["position"]
    for _ in clock(arm, 0.8):
        arm.servo_pose([x, y + 0.02, z], status["rotation"])
    assert arm.status()["position"] == approx([x, y + 0.02, z], abs=1e-3)
    for _ in clock(arm, 0.3):
        arm.servo_twist([0, 0, 0.05, 0, 0, 0], frame="tool")
    arm.sync()
    await_state(arm, "ready")  # silence brakes it
    assert arm.status()["position"] == approx([x, y + 0.02, z - 0.02], abs=0.012)


def test_a_trajectory_is_followed_refused_or_retimed(arm: armd.Arm) -> None:
    start = arm.state.q
    end = [q + 0.1 for q in start]
    with pytest.raises(armd.PathError, match=r"row 2: .* speed limit"):
        arm.follow([armd.Point(0, start), armd.Point(0.01, end)])
    arm.follow([armd.Point(0, start), armd.Point(0.01, end)], retime=True)
    assert arm.status()["target"] == approx(end, abs=1e-9)
    arm.follow([armd.Point(0, end), armd.Point(0.5, start, [0] * 6, [0] * 6)])
    assert arm.status()["target"] == approx(start, abs=1e-9)


def test_errors_carry_the_codes_of_armd(demo: Demo, arm: armd.Arm) -> None:
    def setpoint(q: list[float]) -> None:
        arm.servo_joints(q)
        arm.sync()

    other = armd.connect(demo.socket)
    for call, kind, code in [
        (lambda: arm.run("fly"), armd.ArmdError, "syntax"),
        (lambda: arm.movel([9, 0, 0]), armd.PathError, "path"),
        (lambda: arm.run("jog joint 1 1deg/s for 1s"), armd.Refused, "refused"),
        (lambda: arm.movej([math.nan] * 6), armd.ArmdError, "invalid"),
        (lambda: arm.servo_joints([0] * 6, time=math.inf), armd.ArmdError, "invalid"),
        (lambda: setpoint([0, -90, 90, -90, -90, 0]), armd.PathError, "path"),
        (lambda: setpoint([0]), armd.ArmdError, "syntax"),
        (other.enable, armd.InControl, "in_control"),
        (lambda: armd.connect(demo.url, token="wrong"), armd.ArmdError, "unauthorized"),
        (lambda: armd.connect(demo.socket.with_name("absent")), armd.Disconnected, "offline"),
    ]:
        with pytest.raises(kind) as raised:
            call()
        assert raised.value.code == code
    other.close()
    assert arm.state.state == "ready"


def test_a_stop_ends_a_stream_with_an_exception(demo: Demo, arm: armd.Arm) -> None:
    def stream() -> None:
        for t in clock(arm, 5):
            arm.servo_twist([0, 0.01, 0, 0, 0, 0])
            if t > 0.1 and not stopper.ident:
                stopper.start()

    with armd.connect(demo.socket) as other:
        stopper = threading.Thread(target=other.stop)
        with pytest.raises(armd.Stopped):
            stream()
        stopper.join()


def test_leaving_the_block_stops_the_arm_but_closing_a_watcher_does_not(demo: Demo) -> None:
    watcher = armd.connect(demo.socket)

    def fail_while_moving() -> None:
        with armd.connect(demo.socket) as arm:
            arm.enable()
            arm.run("movej 3 -90deg 90deg -90deg -90deg 0 speed=1% &")
            armd.connect(demo.socket).close()
            assert watcher.status()["state"] == "moving"
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        fail_while_moving()
    status = watcher.status()
    watcher.close()
    assert (status["state"], status["control"]) == ("ready", None)
    assert status["target"][0] < 1


def test_ctrl_c_stops_a_move(arm: armd.Arm) -> None:
    def interrupt(thread: int) -> None:
        await_state(arm, "moving")
        signal.pthread_kill(thread, signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it in the background
    threading.Thread(target=interrupt, args=[threading.get_ident()]).start()
    with pytest.raises(KeyboardInterrupt):
        arm.movej([3, *arm.state.q[1:]], speed=0.01)
    assert await_state(arm, "ready").q[0] < 1


def test_a_daemon_that_ends_is_an_exception(demo: Demo, arm: armd.Arm) -> None:
    demo.process.terminate()
    with pytest.raises(armd.Disconnected):
        list(arm.states())
    with pytest.raises(armd.Disconnected):
        arm.enable()


def test_the_gripper_works_by_line_and_by_stream(start_demo: Callable[..., Demo]) -> None:
    with armd.connect(start_demo("--arm", "yam").socket) as arm:
        arm.enable()
        arm.open_gripper()
        arm.run("sim object 30mm")
        arm.close_gripper(force=10)
        assert arm.status()["gripper"]["width"] == approx(0.03, abs=0.003)
        arm.move_gripper(0.05)
        assert arm.status()["gripper"]["width"] == approx(0.05, abs=0.003)
        q = arm.state.target
        for t in clock(arm, 0.8):
            arm.servo_joints(q, gripper=0.04, time=t)
        assert arm.state.gripper == approx(0.04, abs=0.003)
        assert len(arm.state.torque or ()) == 6


def test_ticks_leave_out_what_a_slow_loop_missed(monkeypatch: pytest.MonkeyPatch) -> None:
    now = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(time, "sleep", lambda seconds: now.insert(0, now[0] + seconds))
    seen = []
    for t in armd.ticks(10, 0.6):
        seen.append(t)
        time.sleep(0.35 if t == 0.1 else 0.01)
    assert seen == [0, 0.1, 0.4, 0.5, 0.6]
