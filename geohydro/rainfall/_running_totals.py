"""Running totals of rain: how to know one, where it restarts, and the depths that it holds.

Time is the last axis of every array, and `clock_s` is the clock time at the end of each step. A
change of no more than `noise` is put down to the way in which the numbers were stored.
"""

import numpy as np

from geohydro._shared.arrays import Bools, Floats

_DAY_S = 86400.0
# The row on the hour shows either the new day's zero or, one second before it, the old day's sum.
_RESTARTS_S = [3600.0 * hour + late for hour in range(24) for late in (0, 1)]
_LARGEST_TIP_MM = 1.0


def daily_restarts(
    totals: Floats, clock_s: Floats, noise: float = 0.0, at_s: float | None = None
) -> Bools | None:
    """The steps that begin a new day's sum, if one hour of the day explains every fall; else None.

    `at_s` is the first second of the new day, where that is known.
    """
    falls = np.flatnonzero(np.atleast_2d(np.diff(totals) < -noise).any(axis=0))
    if not falls.size and at_s is None:
        return np.zeros(clock_s.size, dtype=bool)
    if clock_s.size < 2 or np.median(np.diff(clock_s)) >= _DAY_S:
        return None
    for start_s in _RESTARTS_S if at_s is None else [at_s]:
        before, after = ((clock_s[rows] - start_s) // _DAY_S for rows in (falls, falls + 1))
        if (after > before).all():
            return np.append(False, np.diff((clock_s - start_s) // _DAY_S) > 0)
    return None


def steps_held(values: Floats, noise: float = 0.0) -> int:
    """The most steps at any one place in which a wet value fails to fall, as rain soon does."""
    return int(np.sum((values[..., :-1] > noise) & (np.diff(values) >= -noise), axis=-1).max())


def is_daily_total(values: Floats, clock_s: Floats, noise: float = 0.0) -> bool:
    """Whether values that nothing calls a total behave as one that restarts every day.

    They must rise, hold, and fall at one hour alone. A storm that builds up and stops short does so
    too, and so a single fall at another hour than midnight needs a longer rise and hold.
    """
    restarts = daily_restarts(values, clock_s, noise)
    if restarts is None or not restarts.any():
        return False
    gains = np.atleast_2d(np.diff(values))
    falls = np.flatnonzero((gains < -noise).any(axis=0))
    rises, held = np.sum(gains > noise, axis=-1).max(), steps_held(values, noise)
    level = held - np.sum((gains > noise) & (values[..., :-1] > noise), axis=-1).max()
    at_midnight = any(daily_restarts(values, clock_s, noise, s) is not None for s in (0, 1))
    if falls.size > 1:
        return bool(rises > falls.size and held >= 4 * falls.size)
    if at_midnight:
        return bool(rises >= 2 and held >= 4 and level >= 1)
    return bool(rises >= 4 and held >= 8 and level >= 2)


def counts_tips(values_mm: Floats) -> bool:
    """Whether the values only ever rise by one bucket, as a logger's count of tips does."""
    gains = np.diff(values_mm)
    tips = gains[gains != 0]
    return bool(tips.size >= 3 and 0 < tips[0] <= _LARGEST_TIP_MM and np.allclose(tips, tips[0]))


def depths_from_totals(totals: Floats, restarts: Bools) -> Floats:
    """The rain of each step. The first step gets all of the first total."""
    days = np.split(totals, np.flatnonzero(restarts), axis=-1)
    # Carrying the highest total forward keeps noise from being counted as rain again and again.
    steady = (np.where(np.isnan(day), np.nan, np.fmax.accumulate(day, axis=-1)) for day in days)
    return np.concatenate([np.diff(day, prepend=0.0) for day in steady], axis=-1)
