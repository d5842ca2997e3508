"""The outlier tests of Bulletins 17B and 17C, on the logarithms of annual peaks."""

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import series

SHORTEST_TESTED = 10


def grubbs_beck_limits(peaks: ArrayLike) -> tuple[float, float]:
    """The limits beyond which a peak is a low or a high outlier at the 10% level (Bulletin 17B).

    log10 limit = mean ∓ K_N s, over the N peaks above zero, of which there must be ten.
    K_N = −0.9043 + 3.345 √(log10 N) − 0.4046 log10 N fits the bulletin's table.
    """
    values = series("peaks", peaks, at_least=0)
    logs = np.log10(series("The peaks above 0", values[values > 0], SHORTEST_TESTED))
    size = np.log10(logs.size)
    reach = (-0.9043 + 3.345 * np.sqrt(size) - 0.4046 * size) * logs.std(ddof=1)
    return float(10 ** (logs.mean() - reach)), float(10 ** (logs.mean() + reach))


def multiple_grubbs_beck_threshold(peaks: ArrayLike) -> float:
    """The smallest peak that is not a low outlier by Bulletin 17C's test; 0 if none is one.

    Each log peak in the lower half is compared with those above it, ω = (x − mean) / s. The
    largest with p < 0.005 is an outlier, with all below it; so is an unbroken run with p < 0.1
    from the smallest up (Cohn et al. 2013). Zeros are always outliers.
    """
    values = np.sort(series("peaks", peaks, SHORTEST_TESTED, at_least=0))
    if values[-1] == 0:
        return 0.0
    logs = np.log10(np.maximum(values, 1e-9 * values[-1]))
    omega = [
        (logs[rank] - logs[rank + 1 :].mean()) / max(logs[rank + 1 :].std(ddof=1), 1e-9)
        for rank in range(values.size // 2)
    ]
    p = _p_values(np.maximum(omega, -1e3), values.size)
    far_out = np.flatnonzero(p < 0.005)
    run = np.cumprod(p < 0.1).sum()
    count = max(far_out[-1] + 1 if far_out.size else 0, run, np.sum(values == 0))
    return float(values[count]) if count else 0.0


def _p_values(omega: Floats, size: int) -> Floats:
    """How often the smallest, second smallest… of a normal sample has an ω as low as this.

    Given that peak's value z, those above it are a truncated normal sample. Their mean M is taken
    as normal and their variance S² as gamma, which makes ω a non-central t. Its probability is
    then averaged over the distribution of z.
    """
    from scipy import special, stats

    rank = np.arange(1, omega.size + 1)[:, None]
    above = size - rank
    nodes, weights = np.polynomial.legendre.leggauss(200)
    z = special.ndtri(special.betaincinv(rank, above + 1, (nodes + 1) / 2))
    mean = stats.norm.pdf(z) / stats.norm.sf(z)
    gap = z - mean
    second = 1 + mean * gap  # central moments of a normal variate above z
    third = mean * (gap**2 - second)
    fourth = mean * (gap**3 - third) + 3 * second
    shape = 1 / ((fourth / second**2 - 1) / above + 2 / (above * (above - 1)))
    mean_s = np.sqrt(second / shape) * special.poch(shape, 0.5)
    covariance = third / (2 * mean_s * np.sqrt(above * (above - 1)))
    slope = covariance / (second - mean_s**2)  # of M on S, so that M − slope · S is free of S
    spread = np.sqrt(np.maximum(second / above - slope * covariance, 1e-12))
    t = -np.sqrt(second) * (omega[:, None] + slope) / spread
    tail = stats.nct.sf(t, 2 * shape, (-gap - slope * mean_s) / spread)
    return np.asarray(np.nan_to_num(tail, nan=1.0) @ weights / 2)
