"""A policy loop at 30 Hz: observe the joints, choose an action, and stream it with its time.

armd demo &
python policy.py
"""

import argparse
import math

import armd


def policy(home: tuple[float, ...], observed: armd.State, t: float) -> list[float]:
    """Stands in for a learned policy: it sways each joint about its home, and looks at nothing."""
    return [q + 0.04 * (1 - math.cos(math.pi * t)) * (-1) ** i for i, q in enumerate(home)]


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--seconds", type=float, default=10)
seconds = parser.parse_args().seconds

with armd.connect(name="policy") as arm:
    arm.enable()
    home, travel = arm.state.target, 0.0
    for t in armd.ticks(30, seconds):
        observed = arm.state
        arm.servo_joints(policy(home, observed, t), time=t)
        travel = max(travel, abs(observed.q[0] - home[0]))
    print(f"the first joint moved by {travel:.3f} rad")
