"""Times a Python call to the CAN frames that act on it. It moves the tool by some micrometres.

Each trial starts a twist from rest, and finds the first cycle whose joint targets have changed.
That cycle wrote its frames before it published its state. The core's clock is tied to this one by
the later state that arrived soonest, so the figure errs on the long side by that state's way back.
"""

import argparse
import itertools
import random
import statistics
import time
from pathlib import Path

import armd


def trial(arm: armd.Arm, speed: float) -> tuple[float, float]:
    """The seconds from the call to the frames, and to their state's arrival here."""
    states, resting = arm.states(), arm.state.target
    next(states)
    time.sleep(random.uniform(0, 0.002))  # so as to meet the cycle in every phase
    called = time.monotonic()
    arm.servo_twist([0, speed, 0, 0, 0, 0])
    moved = list(itertools.islice(itertools.dropwhile(lambda state: state.target == resting, states), 15))
    framed = moved[0].time + min(state.received - state.time for state in moved)

    arm.servo_twist([0] * 6)
    next(a for a, b in itertools.pairwise(states) if a.target == b.target)
    return framed - called, moved[0].received - called


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("address", nargs="?", help="a URL or a socket (default: the control socket)")
    parser.add_argument("--token-file", type=Path)
    parser.add_argument("--trials", type=int, default=1000)
    options = parser.parse_args()
    token = options.token_file and options.token_file.read_text()
    with armd.connect(options.address, token=token, name="benchmark", state_rate=10_000) as arm:
        arm.enable()
        trials = [trial(arm, 1e-3 * (-1) ** i) for i in range(options.trials)]
    for what, times in zip(("call to CAN frame", "call to state received"), zip(*trials, strict=True), strict=True):
        percentiles = statistics.quantiles(times, n=100, method="inclusive")
        print(f"{what}: median {1e3 * percentiles[49]:.2f} ms, p99 {1e3 * percentiles[98]:.2f} ms")


if __name__ == "__main__":
    main()
