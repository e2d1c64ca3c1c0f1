"""The frames that a user asks for."""

import math
from typing import Sequence

from .errors import InputError, warn
from .result import Frame, Result


def chosen_frames(result: Result, times: Sequence[float],
                  after_rupture: Sequence[float]) -> list[Frame]:
    """Those nearest to some times, and to some delays after rupture; none without either."""
    if after_rupture and math.isnan(result.rupture_time):
        raise InputError(f"--after-rupture: {result.path} has not ruptured")
    indices = set()
    for time in [*times, *(result.rupture_time + delay for delay in after_rupture)]:
        frame = result.nearest(time)
        if not math.isclose(frame.time, time, rel_tol=1e-7):
            place = "state" if result.is_steady else "frame at t ="
            warn(f"{result.path} has no {place} {time:.8g}; taking "
                 f"{'state' if result.is_steady else 't ='} {frame.time:.8g}")
        indices.add(frame.index)
    return [result[index] for index in sorted(indices)]
