"""The map of a flood's peak on every stream."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps

from geohydro._report.figures.map_frame import MapFrame
from geohydro._report.figures.maps import plain_land
from geohydro._report.view import View
from geohydro._shared.text import round_edges

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def stream_flood_map(view: View, ax: Axes, storm: str, scenario: str) -> None:
    """A larger peak is both darker and wider, so that the map also reads in grey print."""
    frame, links = MapFrame(view), view["stream_floods"]
    links = links[(links.storm == storm) & (links.scenario == scenario)]
    peaks, shown = view.converted(links, "peak_m3s")
    edges = round_edges(peaks.min(), peaks.max())
    plain_land(frame, ax)
    size = np.searchsorted(edges, peaks)
    for index in np.unique(size):
        rank = (index + 1) / len(edges)
        frame.lines(
            ax,
            links.geometry[size == index],
            color=colormaps["YlGnBu"](0.35 + 0.65 * rank),
            linewidth=0.4 + 2.6 * rank**2,
            capstyle="round",
            zorder=3 + rank / 2,
            label=f"Up to {edges[index]:,g} {shown.unit}",
        )
    frame.draw(ax)
