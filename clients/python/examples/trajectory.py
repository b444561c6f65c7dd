"""A planner's trajectory: follow it on time, or if it is too fast, as fast as the limits allow.

armd demo &
python trajectory.py
"""

import math

import armd


def plan(start: tuple[float, ...], swing: float, duration: float) -> list[armd.Point]:
    """Stands in for a planner such as MoveIt: the first joint swings out and back, in steps of 0.1 s."""
    rest, still, rate = list(start[1:]), [0.0] * (len(start) - 1), math.pi / duration
    points = []
    for step in range(round(10 * duration) + 1):
        sin, cos = math.sin(rate * step / 10), math.cos(rate * step / 10)
        q, velocity = start[0] + swing * sin**4, 4 * swing * rate * sin**3 * cos
        points.append(armd.Point(step / 10, [q, *rest], [velocity, *still]))
    return points


with armd.connect(name="planner") as arm:
    arm.run("mode auto")
    arm.enable()
    for duration in 2.0, 0.5:
        points = plan(arm.state.q, 0.3, duration)
        try:
            arm.follow(points)
            print(f"followed on time, in {duration} s")
        except armd.PathError as refusal:
            print(refusal)
            arm.follow(points, retime=True)
            print("followed as fast as the limits allow")
