"""Horton's (1945) laws of stream numbers and lengths, Schumm's of areas, and the densities."""

from dataclasses import dataclass

import numpy as np

from geohydro._shared.arrays import Floats, Ints
from geohydro.network._links import StreamNetwork


@dataclass(frozen=True)
class HortonLaws:
    """The arrays have one entry for each order, from 1. A basin of order 1 has no ratios."""

    stream_count: Ints
    mean_length_m: Floats
    mean_area_m2: Floats
    bifurcation_ratio: float | None
    length_ratio: float | None
    area_ratio: float | None
    drainage_density_per_m: float
    """D: the length of all streams over the basin's area."""
    stream_density_per_m2: float
    """The number of streams over the basin's area."""
    overland_flow_length_m: float
    """1 / (2 D)."""


def horton_laws(network: StreamNetwork) -> HortonLaws:
    """Count streams, not links, and fit each ratio to the logarithms of all orders."""
    ends, order = network.ends_stream, network.stream_order - 1
    count = np.bincount(order[ends])
    length = np.bincount(order, network.length_m) / count
    area = np.bincount(order[ends], network.upstream_area_m2[ends]) / count
    density = float(network.length_m.sum() / network.upstream_area_m2[0])
    return HortonLaws(
        count,
        length,
        area,
        _ratio(1 / count),
        _ratio(length),
        _ratio(area),
        density,
        float(count.sum() / network.upstream_area_m2[0]),
        1 / (2 * density),
    )


def _ratio(by_order: Floats) -> float | None:
    if len(by_order) < 2:
        return None
    return float(np.exp(np.polyfit(np.arange(len(by_order)), np.log(by_order), 1)[0]))


def ratios_by_order(laws: HortonLaws) -> tuple[Floats, Floats, Floats]:
    """R_B, R_L and R_A between each order and the next. The highest order has NaN."""

    def to_next(values: Floats) -> Floats:
        return np.append(values[1:] / values[:-1], np.nan)

    return to_next(1 / laws.stream_count), to_next(laws.mean_length_m), to_next(laws.mean_area_m2)
