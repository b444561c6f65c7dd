"""One arm follows another of its kind, which a person guides by hand.

armd demo --arm yam --socket leader.sock --state leader --listen 127.0.0.1:8471 &
armd demo --arm yam --socket follower.sock --state follower &
python leader_follower.py leader.sock follower.sock &
armd sim push 0 10N 0 for 500ms --socket leader.sock     # stands in for the hand
"""

import argparse

import armd

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("leader")
parser.add_argument("follower")
parser.add_argument("--seconds", type=float, default=60)
options = parser.parse_args()

with armd.connect(options.leader, state_rate=250) as leader, armd.connect(options.follower) as follower:
    leader.enable()
    follower.enable()
    with leader.hold("guide") as guiding:
        end = leader.state.time + options.seconds
        for state in leader.states():
            if guiding.done() or state.time > end:
                break
            # The leader's own clock dates each setpoint, so this script's timing does not matter.
            follower.servo_joints(state.q, gripper=state.gripper, time=state.time, delay=0.02)
    apart = max(abs(a - b) for a, b in zip(leader.state.q, follower.state.q, strict=True))
    print(f"the arms ended {apart:.3f} rad apart")
