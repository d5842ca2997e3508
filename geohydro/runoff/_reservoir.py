"""The linear recursion behind reservoirs and Muskingum reaches, and where its tail ends."""

import math
from itertools import accumulate

import numpy as np

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import step_count

# A hydrograph may end once this share of its water is left. It is a tenth of the 0.01% promised
# to users, because a flood can pass several elements, each of which cuts a tail.
TAIL_SHARE = 1e-5


def drain(gains: Floats, decay: float, step_s: float, tail_share: float = TAIL_SHARE) -> Floats:
    """O[n] = decay × O[n − 1] + gains[n], carried on until `tail_share` of its sum is left."""
    # As quick as needed for one series, and spares a run the import of scipy.signal.
    sums = accumulate(gains.tolist(), lambda before, gain: decay * before + gain)
    outflow = np.fromiter(sums, np.float64, gains.size)
    if outflow[-1] * decay <= tail_share * gains.sum():
        return outflow
    left = outflow[-1] * decay / gains.sum()
    tail_s = step_s * math.log(left / tail_share) / max(-math.log(decay), 1e-16)
    steps = step_count("The hydrograph", outflow.size * step_s + tail_s, step_s) - outflow.size
    return np.append(outflow, outflow[-1] * decay ** np.arange(1, steps + 1))


def linear_reservoir(inflow_m3s: Floats, storage_s: float, step_s: float) -> Floats:
    """Outflow of an empty store S = R × O, for an inflow that starts and ends at 0.

    This is the exact solution for an inflow that is straight between its ordinates. All three
    weights are positive at any R, unlike those of the usual finite difference.
    """
    if storage_s <= 1e-9 * step_s:
        return inflow_m3s
    ratio = step_s / storage_s
    decay, mean_decay = math.exp(-ratio), -math.expm1(-ratio) / ratio
    gains = (1 - mean_decay) * inflow_m3s
    gains[1:] += (mean_decay - decay) * inflow_m3s[:-1]
    return drain(gains, decay, step_s)
