"""What every loss method offers, and how it lines up rain with groups of cells."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import broadcast, number
from geohydro._shared.errors import GeohydroError


class Loss(Protocol):
    """Splits rain into loss and excess. A parameter is one number, or one for each group."""

    def excess_mm(self, rain_mm: ArrayLike, step_s: float) -> Floats:
        """The excess in each step, between 0 and that step's rain.

        `rain_mm` has the shape (steps,) or (groups, steps). So has the result: it is (steps,)
        only where neither the rain nor any parameter differs by group.
        """
        ...


def excess_by_group(
    kernel: Callable[..., None], rain_mm: ArrayLike, step_s: float, **parameters: ArrayLike
) -> Floats:
    """Check the arguments of `Loss.excess_mm`, and have a kernel fill in the result.

    The call is `kernel(excess, rain, step_h, *parameters)`, with both tables of shape
    (groups, steps) and each parameter of shape (groups,).
    """
    rain = checked("rain_mm", rain_mm, at_least=0)
    step_h = number("step_s", step_s, above=0) / 3600
    if rain.ndim == 0 or rain.shape[-1] == 0:
        raise GeohydroError("rain_mm must hold the depth of each step, such as [2, 10, 4].")
    arrays = {name: np.asarray(value, dtype=np.float64) for name, value in parameters.items()}
    groups, *columns = broadcast(**{"the groups of rain_mm": rain[..., 0]}, **arrays)
    shape = (*groups.shape, rain.shape[-1])
    rows = np.broadcast_to(rain, shape).reshape(-1, shape[-1])
    excess = np.empty(rows.shape)
    kernel(excess, rows, step_h, *(column.flatten() for column in columns))
    return excess.reshape(shape)
