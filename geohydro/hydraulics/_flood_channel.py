"""Uniform flow in a bankfull channel between flood plains, tabulated for many reaches at once.

The channel is a rectangle, and the flood plains rise from its banks at 1 in 10. Each part has its
own conveyance. Roughness on steep reaches follows Jarrett (1984).
"""

from dataclasses import dataclass

import numpy as np

from geohydro._shared.arrays import Floats, Ints
from geohydro.hydraulics._constants import GRAVITY_M_S2
from geohydro.hydraulics._shapes import Rectangle, Trapezoid

RURAL_N = 0.04
_PLAIN_RUN = 10.0  # metres across for each metre up
_TOWN_N = 0.025
_PLAIN_OVER_CHANNEL_N = 2.0
_FASTEST_M_S = 6.5
# Depths as multiples of the bankfull depth. The first step is large, so that a trickle keeps a
# finite speed and a flood's tail ends.
_DEPTHS = np.append(0.0, 1.26 ** np.arange(-9, 21))


@dataclass(frozen=True, kw_only=True)
class ChannelRatings:
    """One row for each reach, and one column for each depth from 0 up."""

    depth_m: Floats
    discharge_m3s: Floats
    area_m2: Floats
    top_width_m: Floats
    manning_n: Floats
    """Of the channel, without its flood plains."""
    slope: Floats
    """One value for each reach."""

    def at(self, table: Floats, reaches: Ints, discharge_m3s: Floats) -> Floats:
        """The values of one of the tables, in these reaches at these discharges."""
        flows = self.discharge_m3s[reaches]
        below = (flows[:, 1:-1] < discharge_m3s[:, None]).sum(axis=1)
        low, high = (self.discharge_m3s[reaches, column] for column in (below, below + 1))
        share = (discharge_m3s - low) / (high - low)
        return table[reaches, below] * (1 - share) + table[reaches, below + 1] * share

    def velocity_m_s(self, reaches: Ints, discharge_m3s: Floats) -> Floats:
        """The mean over the whole section. A dry reach has that of a trickle."""
        flow = np.maximum(discharge_m3s, self.discharge_m3s[reaches, 1])
        return flow / self.at(self.area_m2, reaches, flow)


def bankfull_depth_m(upstream_area_m2: Floats) -> Floats:
    """0.30 A^0.213, with A in km²: the national curve of Bieger et al. (2015)."""
    return 0.30 * (upstream_area_m2 / 1e6) ** 0.213


def between_flood_plains(channel: Rectangle) -> Trapezoid:
    """The plain shape nearest to a channel in flood, for methods that take only one roughness."""
    return Trapezoid(bottom_width_m=channel.width_m, side_slope=_PLAIN_RUN)


def jarrett_n(slope: Floats, radius_m: Floats) -> Floats:
    """n = 0.322 S^0.38 R^−0.16, held at the ends of the ranges that Jarrett measured."""
    return 0.322 * np.minimum(slope, 0.04) ** 0.38 * np.clip(radius_m, 0.15, 2.1) ** -0.16


def channel_ratings(
    *, width_m: Floats, bankfull_m: Floats, slope: Floats, town_share: Floats, rural_n: float
) -> ChannelRatings:
    """`town_share` runs from 0 for a natural channel to 1 for one that is cleared or lined.

    `rural_n` is the roughness of a natural lowland channel, and all others scale with it.
    """
    width, bankfull, fall, town = (v[:, None] for v in (width_m, bankfull_m, slope, town_share))
    depth = bankfull * _DEPTHS
    over = np.maximum(depth - bankfull, 0)
    channel_m2, plains_m2 = width * depth, _PLAIN_RUN * over**2
    radius = channel_m2 / (width + 2 * (depth - over))
    natural_n = np.maximum(jarrett_n(fall, radius), RURAL_N)
    n = (natural_n + town * (_TOWN_N - natural_n)) * (rural_n / RURAL_N)

    def velocity_m_s(radius_m: Floats, mean_depth_m: Floats, roughness: Floats) -> Floats:
        # A bed that can move keeps flow from staying supercritical over a whole reach.
        critical = np.minimum(np.sqrt(GRAVITY_M_S2 * mean_depth_m), _FASTEST_M_S)
        return np.minimum(np.cbrt(radius_m**2) * np.sqrt(fall) / roughness, critical)

    in_channel = channel_m2 * velocity_m_s(radius, depth, n)
    on_plains = plains_m2 * velocity_m_s(over / 2, over / 2, _PLAIN_OVER_CHANNEL_N * n)
    return ChannelRatings(
        depth_m=depth,
        discharge_m3s=in_channel + on_plains,
        area_m2=channel_m2 + plains_m2,
        top_width_m=width + 2 * _PLAIN_RUN * over,
        manning_n=n,
        slope=slope,
    )
