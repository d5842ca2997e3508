"""The network's routing, for inflows and sections of the caller's own."""

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import broadcast, number
from geohydro._shared.errors import GeohydroError
from geohydro.hydraulics import Section, normal_depth_m, rating_table
from geohydro.runoff._network._kernel import Land, Runoff, Tables, Tree, pass_down
from geohydro.runoff._network._layout import pond_tables
from geohydro.runoff._network._reach import storage_tables_m3

_DEPTH_SHARES = np.append(0.0, 1.1 ** np.arange(-59, 1))  # of the deepest flow that a reach can get


def route_network(
    inflow_m3s: ArrayLike,
    *,
    step_s: float,
    downstream: ArrayLike,
    length_m: ArrayLike,
    slope: ArrayLike,
    section: Section,
    manning_n: ArrayLike | None = None,
) -> Floats:
    """Route floods down a tree of dry reaches as a diffusion wave, as `--transform network` does.

    `inflow_m3s` has the shape (reaches, steps): the mean flow in each step that enters along each
    reach. The result has the same shape, and is the mean flow that leaves each reach. End the
    inflow with zeros to let the channels drain.

    `downstream` gives the reach below each. Reach 0 is the last, with -1, and every other must come
    after the one below it. Lengths, slopes, roughness and the section's dimensions are each one
    number, or one for each reach. Reaches should be short against the length of the flood wave.
    """
    inflow = checked("inflow_m3s", inflow_m3s, at_least=0)
    step_s, below = number("step_s", step_s, above=0), checked("downstream", downstream)
    if inflow.ndim != 2 or not inflow.size or below.shape != inflow.shape[:1]:
        raise GeohydroError(
            "inflow_m3s must have the shape (reaches, steps) and downstream the shape (reaches,),"
            f" not {inflow.shape} and {below.shape}."
        )
    (count, steps), order = inflow.shape, np.arange(len(inflow))
    if below[0] != -1 or ((below < 0) | (below >= order) | (below % 1 != 0))[1:].any():
        raise GeohydroError(
            "downstream must be -1 for reach 0, and the number of an earlier reach for every other."
        )
    length, fall, _ = broadcast(
        length_m=checked("length_m", length_m, above=0),
        slope=checked("slope", slope, above=0),
        downstream=below,
    )
    most_m3s = np.maximum(inflow.max(axis=1), 1e-9)
    for reach in order[:0:-1]:
        most_m3s[int(below[reach])] += most_m3s[reach]
    deepest_m = normal_depth_m(section, discharge_m3s=most_m3s, slope=fall, manning_n=manning_n)
    depth_m = np.outer(_DEPTH_SHARES, deepest_m)
    rating = rating_table(section, depth_m=depth_m, slope=fall, manning_n=manning_n)
    discharge_m3s = np.ascontiguousarray(rating.discharge_m3s.T)
    storage_m3 = storage_tables_m3(
        length_m=length,
        slope=fall,
        discharge_m3s=discharge_m3s,
        area_m2=rating.area_m2.T,
        top_width_m=rating.top_width_m.T,
    )
    # Each inflow is given as the surface runoff of a square metre that has no travel time.
    ones, none = np.ones(count), np.full(count, -1)
    return pass_down(
        Tree(below.astype(np.int64), ones / 2, ones, none, order),
        Tables(discharge_m3s, *storage_m3),
        pond_tables([]),
        Land(np.arange(count + 1), order, ones, np.tile([1.0, 0.0], (count, 1)), 0 * ones),
        Runoff(inflow * (1000 * step_s), np.zeros(inflow.shape), ones, ones, 1.0),
        np.full(steps + 1, step_s),
        np.zeros(steps + 1),
    ).recorded_m3s[:, :steps]
