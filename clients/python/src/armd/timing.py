"""Pacing for control loops."""

import math
import time
from collections.abc import Iterator


def ticks(rate: float, duration: float = math.inf) -> Iterator[float]:
    """Yields the seconds since the start, `rate` times a second, for `duration` seconds.

    Each value is the tick's due time, which suits the `time` of a setpoint. Ticks that the loop
    was too slow for are left out, so it never rushes to catch up.
    """
    if not 0 < rate < math.inf:
        raise ValueError(f"the rate is {rate}: give the ticks a second")
    start, count = time.monotonic(), 0
    while count / rate <= duration:
        time.sleep(max(start + count / rate - time.monotonic(), 0))
        yield count / rate
        count = max(count + 1, math.floor((time.monotonic() - start) * rate))
