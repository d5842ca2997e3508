"""The search for the parameters with the least squared error."""

from collections.abc import Callable

import numpy as np

from geohydro._shared.arrays import Floats
from geohydro._shared.progress import Progress

_SAMPLES_A_PARAMETER, _STARTS, _MOST_STEPS = 16, 3, 25
_NUDGE = 0.004  # of a parameter's range: enough to carry some land across a step of time


def search(
    residuals: Callable[[Floats], Floats], start: Floats, seed: int, progress: Progress
) -> Floats:
    """A Latin hypercube over the unit cube, then least squares from its best few points."""
    from scipy.optimize import least_squares

    random, count = np.random.default_rng(seed), _SAMPLES_A_PARAMETER * len(start)
    strata = random.permuted(np.tile(np.arange(count), (len(start), 1)), axis=1).T
    points = np.vstack([start, (strata + random.random(strata.shape)) / count])
    progress("Fitting", 0.5)
    points = points[np.argsort([np.square(residuals(point)).sum() for point in points])]
    fits = []
    for i, point in enumerate(points[:_STARTS]):
        progress("Fitting", 0.6 + 0.4 * i / _STARTS)
        # The solver nudges a value in proportion to its size, so the cube is moved off zero.
        found = least_squares(
            lambda x: residuals(x - 1),
            point + 1,
            bounds=(1, 2),
            diff_step=_NUDGE,
            ftol=1e-3,
            max_nfev=_MOST_STEPS,
        )
        fits.append((found.cost, found.x - 1))
    return min(fits, key=lambda fit: fit[0])[1]
