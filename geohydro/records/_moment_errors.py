"""How far the expected moments of a log-Pearson III fit may err, and the limits that follow.

This is the method of Bulletin 17C and PeakFQ, after Cohn, Lane and Stedinger (2001). All values are
standardised, so that the fitted curve has mean 0 and variance 1. A curve is an array whose last
axis holds its mean, variance and skew.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from geohydro._shared.arrays import Floats

# Each group of years, the gauged ones first, with the level below which no flood was measured.
Periods = Sequence[tuple[int, float]]

# Higher moments grow so fast with the skew that the errors are taken at no greater one than this.
_GREATEST_SKEW = 1.41
_LONGEST_CALIBRATED_YR = 150  # the longest record that Bulletin 17B's formula is trusted for
_LOWEST_LEVEL = -30.0  # stands for a period in which every flood was measured
_USUAL_EXCEEDANCES = (0.5, 0.2, 0.1, 0.04, 0.02, 0.01, 0.005, 0.002)
_SIGNS = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))
_PAIRS = np.tril_indices(3)
_VARIANCE_FIRST = [1, 0, 2]
_STEP = 1e-4


def sample_skew_mse(skew: Floats | float, count: float) -> Floats:
    """Bulletin 17B's mean square error of the skew of `count` peaks, none of them censored."""
    size = np.abs(skew)
    a = np.where(size <= 0.9, -0.33 + 0.08 * size, -0.52 + 0.3 * size)
    b = np.where(size <= 1.5, 0.94 - 0.26 * size, 0.55)
    return np.asarray(10 ** (a - b * np.log10(count / 10)))


def expected_skew_mse(skew: float, periods: Periods) -> float:
    """The mean square error of the station's skew, where some years are censored.

    It is Bulletin 17B's for a whole record, times the ratio of the variances that expected moments
    give for this record and for the whole one.
    """
    years = sum(count for count, _ in periods)
    if all(level == -np.inf for _, level in periods):
        return float(sample_skew_mse(skew, years))
    whole_yr, curve = min(years, _LONGEST_CALIBRATED_YR), np.array([[0.0, 1.0, skew]])
    censored, whole = (_covariance(curve, p)[0, 2, 2] for p in (periods, [(whole_yr, -np.inf)]))
    return float(sample_skew_mse(skew, whole_yr) * censored / whole)


def frequency_factor_limits(
    exceedance: Floats,
    confidence: float,
    *,
    skew: float,
    periods: Periods,
    station_weight: float,
    regional_mse: float,
) -> tuple[Floats, Floats]:
    """The lower and upper limits of K: K + σ t / (1 − β t), for Student's t at each tail.

    The standard error σ is itself an estimate, and is larger when K comes out larger. Both are
    found for eight curves that stand for the fits to other samples. β is the slope of σ on K
    among them, and the scatter about that line gives t its degrees of freedom.
    """
    from scipy import special, stats

    def other_fits(curves: Floats) -> tuple[Floats, Floats]:
        share = np.array([1, 1, station_weight])
        covariance = _covariance(curves, periods) * np.outer(share, share)
        covariance[:, 2, 2] += (1 - station_weight) ** 2 * regional_mse
        return _nodes(curves, _root(covariance))

    def factors(curves: Floats) -> Floats:
        mean, variance, own_skew = np.moveaxis(curves, -1, 0)
        factor = stats.pearson3.isf(shares.reshape(-1, *[1] * mean.ndim), own_skew)
        return np.asarray(mean + np.sqrt(variance) * factor)

    wanted = np.append(exceedance, _USUAL_EXCEEDANCES).clip(max=1 - 1e-9)
    shares, asked = np.unique(wanted, return_inverse=True)
    fitted = np.array([[0.0, 1.0, skew]])
    (fits,), (weights,) = other_fits(fitted)
    refits, their_weights = other_fits(fits)
    factor, refitted = factors(fits), factors(refits)
    error = np.sqrt(_weighted_covariance(refitted, refitted, their_weights))
    variance = _weighted_covariance(factor, factor, weights)
    slope = _weighted_covariance(factor, error, weights) / variance
    scatter = _weighted_covariance(error, error, weights) - slope**2 * variance
    # Like PeakFQ, this allows no fewer than 5 degrees of freedom and no divisor under one half.
    freedom = np.maximum(variance / (2 * np.maximum(scatter, 1e-12)), 5.0)
    t = special.stdtrit(freedom, 0.5 + confidence / 2) * np.array([[-1.0], [1.0]])
    limits = factors(fitted)[:, 0] + np.sqrt(variance) * t / np.maximum(1 - slope * t, 0.5)
    # The error of a rare flood can grow faster than the flood, but its limits cannot be lower
    # than those of a commoner one.
    median = np.searchsorted(shares, 0.5)
    limits[:, median::-1] = np.maximum.accumulate(limits[:, median::-1], axis=1)
    limits[:, median:] = np.minimum.accumulate(limits[:, median:], axis=1)
    lower, upper = limits[:, asked[: exceedance.size]].reshape(2, *exceedance.shape)
    return lower, upper


def partial_moments(level: Floats | float, skew: Floats | float, highest: int) -> Floats:
    """The integrals of z⁰, z¹… z^highest over a standard Pearson III density f, up to `level`.

    They follow by parts from d/dz [(1 + skew z / 2) f(z)] = −z f(z), at any skew including 0.
    The last axis is the power.
    """
    from scipy.stats import pearson3

    edge = (1 + skew * level / 2) * pearson3.pdf(level, skew)
    sums = [pearson3.cdf(level, skew), -edge]
    for k in range(1, highest):
        sums.append(k * (sums[k - 1] + skew / 2 * sums[k]) - level**k * edge)
    return np.stack(sums, axis=-1)


def _covariance(curves: Floats, periods: Periods) -> Floats:
    """The covariance of the fitted mean, variance and skew, if each curve were the true one."""
    from scipy.stats import pearson3

    sd = np.sqrt(curves[:, 1])
    standard = np.zeros_like(curves) + np.array([0.0, 1.0, 0.0])
    standard[:, 2] = curves[:, 2].clip(-_GREATEST_SKEW, _GREATEST_SKEW)
    levels = [(count, (level - curves[:, 0]) / sd) for count, level in periods]
    if np.isfinite(periods[0][1]):
        # No fit is made to fewer than three measured peaks, however much a curve would censor.
        count, level = levels[0]
        levels[0] = count, np.minimum(level, pearson3.isf(min(3 / count, 0.5), standard[:, 2]))
    covariance = _matching_covariance(standard, _covariance_of_powers(standard, levels))
    scale = np.column_stack([sd, sd**2, np.ones_like(sd)])
    return covariance * scale[:, :, None] * scale[:, None, :]


def _covariance_of_powers(curves: Floats, periods: Sequence[tuple[int, Floats]]) -> Floats:
    """The covariance of the estimates of E[Z], E[Z²] and E[Z³].

    A censored year adds its expected powers in place of its own. That takes their scatter out of
    the sums, but makes the sums depend on the fit, which feeds its errors back.
    """
    years, skew = sum(count for count, _ in periods), curves[:, 2]
    moments = [np.ones_like(skew), np.zeros_like(skew)]
    for k in range(1, 6):
        moments.append(k * (moments[k - 1] + skew / 2 * moments[k]))
    scatter = years * _scatter(np.stack(moments, axis=-1))
    response = years * _power_slopes(curves)
    for count, level in periods:
        if (level <= _LOWEST_LEVEL).all():
            continue
        below = partial_moments(level, skew, 6)
        scatter -= count * _scatter(below)
        nudged = curves[:, None, None] + _STEP * np.array([np.eye(3), -np.eye(3)])
        higher, lower = np.moveaxis(_powers_below(nudged, level[:, None, None]), 1, 0)
        slopes = (higher - lower).swapaxes(1, 2) / (2 * _STEP)
        response -= count * below[:, 0, None, None] * slopes
    gain = _power_slopes(curves) @ np.linalg.pinv(response)
    return np.asarray(gain @ scatter @ gain.swapaxes(1, 2))


def _scatter(sums: Floats) -> Floats:
    """The covariance of Z, Z² and Z³ within a part of the curve, times that part's probability."""
    powers = np.arange(1, 4)
    share = np.maximum(sums[:, 0, None, None], 1e-200)
    return sums[:, powers[:, None] + powers] - sums[:, 1:4, None] * sums[:, None, 1:4] / share


def _powers_below(curves: Floats, level: Floats) -> Floats:
    """E[Z], E[Z²] and E[Z³], given that Z is below the level."""
    mean, variance, skew = np.moveaxis(curves, -1, 0)
    sd = np.sqrt(variance)
    sums = partial_moments((level - mean) / sd, skew, 3)
    own = sums[..., 1:] / np.maximum(sums[..., :1], 1e-200)
    first, second, third = (own[..., k] * sd ** (k + 1) for k in range(3))
    cube = mean**3 + 3 * mean**2 * first + 3 * mean * second + third
    return np.stack([mean + first, mean**2 + 2 * mean * first + second, cube], axis=-1)


def _powers(curves: Floats) -> Floats:
    """E[Z], E[Z²] and E[Z³] of whole curves."""
    mean, variance, skew = np.moveaxis(curves, -1, 0)
    cube = skew * variance**1.5 + 3 * mean * variance + mean**3
    return np.stack([mean, variance + mean**2, cube], axis=-1)


def _power_slopes(standard: Floats) -> Floats:
    """How those three change with the mean, variance and skew of a standard curve."""
    slopes = np.tile(np.eye(3), (len(standard), 1, 1))
    slopes[:, 2, 0], slopes[:, 2, 1] = 3.0, 1.5 * standard[:, 2]
    return slopes


def _matching_covariance(standard: Floats, of_powers: Floats) -> Floats:
    """The covariance of mean, variance and skew whose eight nodes give this one of the powers.

    The linear answer overstates the skew's error in a record of usual length, so it only starts
    Newton's method. It is kept for the records that are too short to have a better one.
    """
    inverse = np.linalg.inv(_power_slopes(standard))
    linear = inverse @ of_powers @ inverse.swapaxes(1, 2)
    root, target = _root(linear), of_powers[:, *_PAIRS]
    nudges = np.zeros((7, 3, 3))
    nudges[np.arange(1, 7), *_PAIRS] = _STEP**2
    for _ in range(30):
        nodes, weights = _nodes(standard[:, None], root[:, None] + nudges)
        powers = np.moveaxis(_powers(nodes), -1, 0)
        found = _weighted_covariance(powers[_PAIRS[0]], powers[_PAIRS[1]], weights).swapaxes(0, 1)
        miss = target - found[..., 0]
        matched = np.abs(miss).max(axis=1) < 1e-7 * target[:, -1]
        if matched.all():
            break
        slopes = (found[..., 1:] - found[..., :1]) / _STEP**2
        root[:, *_PAIRS] += (np.linalg.pinv(slopes) @ miss[..., None])[..., 0].clip(-0.2, 0.2)
    covariance = (root @ root.swapaxes(1, 2))[:, _VARIANCE_FIRST][:, :, _VARIANCE_FIRST]
    return np.where(matched[:, None, None], covariance, linear)


def _root(covariance: Floats) -> Floats:
    """The Cholesky factor in the order variance, mean, skew, so that the variance stands alone."""
    ordered = covariance[:, _VARIANCE_FIRST][:, :, _VARIANCE_FIRST]
    # Under heavy censoring, rounding can leave a direction with a variance just below zero.
    sizes, axes = np.linalg.eigh(ordered)
    sizes = np.maximum(sizes, 1e-12 * np.abs(sizes).max(axis=1, keepdims=True))
    return np.asarray(np.linalg.cholesky((axes * sizes[:, None]) @ axes.swapaxes(1, 2)))


def _nodes(curves: Floats, root: Floats) -> tuple[Floats, Floats]:
    """Eight weighted curves about each, which scatter as `root` says.

    They are the two-point Gauss rules of a normal mean and skew, and of a gamma variance, which
    therefore stays above zero.
    """
    spread = (root[..., 0, 0] / curves[..., 1])[..., None]
    reach = np.sqrt(1 + spread**2)
    standard = np.broadcast_to(_SIGNS, (*spread.shape[:-1], 8, 3)).copy()
    standard[..., 0] = spread + _SIGNS[:, 0] * reach
    shifts = (standard @ root.swapaxes(-1, -2))[..., _VARIANCE_FIRST]
    return curves[..., None, :] + shifts, (1 - _SIGNS[:, 0] * spread / reach) / 8


def _weighted_covariance(one: Floats, other: Floats, weights: Floats) -> Floats:
    centred = one - (weights * one).sum(axis=-1, keepdims=True)
    return np.asarray((weights * centred * other).sum(axis=-1))
