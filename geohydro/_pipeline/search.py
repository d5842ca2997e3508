"""The search for the parameters with the least squared error."""

from collections.abc import Callable

import numpy as np

from geohydro._shared.arrays import Floats
from geohydro._shared.compute import in_parallel
from geohydro._shared.errors import collect_warnings
from geohydro._shared.progress import Progress

_SAMPLES_A_PARAMETER, _STARTS, _MOST_STEPS = 16, 3, 25
# The search ends when it gains little against the error that is left. This is added to that error,
# so that a fit which is all but perfect ends too.
_LEAST_ERROR = 0.2
_NUDGE = 0.006  # of a parameter's range: enough to carry some land across a step of time


def search(
    residuals: Callable[[Floats], Floats],
    start: Floats,
    seed: int,
    progress: Progress,
    *,
    side_by_side: bool,
) -> Floats:
    """A Latin hypercube over the unit cube, then least squares from its best few points.

    Trials that need little memory may be made `side_by_side`, which gives the same result.
    """
    from scipy.optimize import least_squares

    def errors_at(point: Floats) -> Floats:
        with collect_warnings():  # Each thread has to silence its own trials.
            return np.append(residuals(point), _LEAST_ERROR)

    def errors_at_each(points: Floats) -> Floats:
        return np.array(
            in_parallel(errors_at, points) if side_by_side else [*map(errors_at, points)]
        )

    def gradients(point: Floats) -> Floats:
        nudges = np.where(point > 1 - _NUDGE, -_NUDGE, _NUDGE)
        here, *nudged = errors_at_each(np.vstack([point, point + np.diag(nudges)]))
        return (np.array(nudged) - here).T / nudges

    random, count = np.random.default_rng(seed), _SAMPLES_A_PARAMETER * len(start)
    strata = random.permuted(np.tile(np.arange(count), (len(start), 1)), axis=1).T
    points = np.vstack([start, (strata + random.random(strata.shape)) / count])
    progress("Fitting", 0.5)
    points = points[np.argsort(np.square(errors_at_each(points)).sum(axis=1))]
    fits = []
    for i, point in enumerate(points[:_STARTS]):
        progress("Fitting", 0.6 + 0.4 * i / _STARTS)
        # The solver's first step is in proportion to the point, so the cube is moved off zero.
        found = least_squares(
            lambda x: errors_at(x - 1),
            point + 1,
            jac=lambda x: gradients(x - 1),
            bounds=(1, 2),
            ftol=1e-3,
            max_nfev=_MOST_STEPS,
        )
        fits.append((found.cost, found.x - 1))
    return min(fits, key=lambda fit: fit[0])[1]
