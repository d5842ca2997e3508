"""Maps. Each draws a view on the axes that it is given."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, Normalize

from geohydro._report.figures.map_frame import HALO, MapFrame
from geohydro._report.figures.style import (
    BLUE,
    GREEN,
    GROUND,
    INK,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    plain_ticks,
)
from geohydro._report.measures import measure
from geohydro._report.view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Each ramp runs from light to dark, so it reads the same in any colour vision and in grey print.
_LAND = LinearSegmentedColormap.from_list("land", ["#fbf8ee", "#ead9b0", "#bf9a68"])
_WATER = LinearSegmentedColormap.from_list("water", ["#3f9fd8", BLUE, "#06305e"])
_RUNOFF = LinearSegmentedColormap.from_list("runoff", ["#fffde0", "#fed676", "#f08a24", "#9c3a06"])
_PLAIN_LAND = "#f3eddf"
_TINTS = ("#f3eddf", "#f6d9a8", "#d5e8dc", "#e9d3e2", "#dcdfe3")
_MOST_NUMBERS, _MOST_MARKERS, _MOST_HEIGHTS = 60, 20, 8
_ROOM_FOR_HEIGHT = 0.04  # of the map's longer side


def basin_map(view: View, ax: Axes) -> None:
    frame, basins = MapFrame(view), view["basins"]
    if found := frame.cells("elevation"):
        _relief(frame, ax, *found)
    else:
        plain_land(frame, ax)
    if len(basins) == 1:
        contours(frame, ax)
    streams(frame, ax, by_order=True, most=20_000 if len(basins) == 1 else 2_000)
    if len(cuts := view["edge_cuts"].geometry):
        frame.lines(ax, cuts, color=VERMILION, linewidth=3.5, zorder=5, label="Cut off here")
    if len(sites := view["sites"].geometry):
        outline = {"color": PURPLE, "linewidth": 1.5, "linestyle": (0, (4, 1.5)), "zorder": 4.5}
        frame.lines(
            ax, shapely.boundary(sites.drop_duplicates().to_numpy()), label="Site", **outline
        )
    _ponds(view, ax)
    if len(basins) > 1:
        largest = basins.nlargest(_MOST_NUMBERS, "area_km2")
        frame.numbers(ax, _own_land(largest.geometry.to_numpy()), largest.basin_id)
    frame.draw(ax)


def isochrone_map(view: View, ax: Axes) -> None:
    frame, bands = MapFrame(view), view["isochrone_bands"].sort_values("time_min")
    edges = np.append(0, bands.time_min)
    colours = colormaps["viridis_r"].resampled(max(len(bands), 2))
    for index, shape in enumerate(bands.geometry):
        frame.fill(ax, shape, color=colours(index), linewidth=0.3)
    for kind, colour, dashes in (("longest", INK, "-"), ("slowest", VERMILION, (0, (3, 2)))):
        path = view["flow_paths"].query("kind == @kind").geometry
        frame.lines(ax, path, color="white", linewidth=2.2, zorder=4.5)
        label = f"{kind.capitalize()} path"
        frame.lines(ax, path, color=colour, linestyle=dashes, linewidth=1.2, zorder=5, label=label)
    # The last band is wider than the others, so its edges are always named.
    ticks = np.union1d(edges[: -2 : len(edges) // 16 + 1], edges[-2:])
    scale = BoundaryNorm(edges, colours.N)
    _colour_bar(ax, scale, colours, "Travel time to the outlet (min)", ticks)
    frame.draw(ax)


def curve_number_map(view: View, ax: Axes) -> None:
    frame = MapFrame(view)
    found = frame.cells("curve_number")
    assert found, "the caller checks that the raster is there"
    values, extent = found
    low = min(5 * np.floor(np.nanmin(values) / 5), 95)
    high = max(5 * np.ceil(np.nanmax(values) / 5), low + 5)
    scale, colours = Normalize(low, high), _RUNOFF
    frame.image(ax, values, extent, norm=scale, cmap=colours, interpolation="nearest")
    streams(frame, ax)
    _colour_bar(ax, scale, colours, "Curve number")
    frame.draw(ax)


def subbasin_map(view: View, ax: Axes) -> None:
    frame, parts = MapFrame(view), view["subbasins"]
    if len(parts) <= _MOST_NUMBERS:
        for index, shape in enumerate(parts.geometry):
            frame.fill(ax, shape, color=_TINTS[index % len(_TINTS)])
    streams(frame, ax)
    divides = shapely.boundary(parts.geometry.to_numpy())
    frame.lines(ax, divides, color="0.3", linewidth=0.6, zorder=3.5, label="Sub-basins")
    if len(parts) <= _MOST_NUMBERS:
        frame.numbers(ax, parts.geometry, parts.subbasin_id)
    _ponds(view, ax)
    frame.draw(ax)


def _ponds(view: View, ax: Axes) -> None:
    """They are large enough to show behind an outlet at the same place."""
    if len(ponds := view["reservoirs"].geometry):
        ax.plot(ponds.x, ponds.y, "v", color=INK, mec="white", ms=13, zorder=5.8, label="Pond")


def depression_map(view: View, ax: Axes) -> None:
    frame, hollows = MapFrame(view), view["depressions"].head(_MOST_MARKERS)
    plain_land(frame, ax)
    streams(frame, ax, color=SKY)
    # Most are too small to see at this scale, so each has a marker sized by its volume.
    size = 6 + 150 * np.sqrt(hollows.volume_m3 / max(hollows.volume_m3.max(), 1e-9))
    for kind, colour, marker in (
        ("filled", PURPLE, "o"),
        ("burnt", PURPLE, "v"),
        ("breached", GREEN, "D"),
        ("kept", INK, "s"),
    ):
        if (rows := hollows.kind == kind).any():
            for shape in hollows.geometry[rows]:
                frame.fill(ax, shape, color=colour, zorder=3)
            x, y = shapely.get_coordinates(shapely.point_on_surface(hollows.geometry[rows])).T
            style: dict[str, Any] = {"marker": marker, "facecolor": "none", "edgecolor": colour}
            ax.scatter(x, y, size[rows], zorder=5, label=kind.capitalize(), **style)
    frame.draw(ax)


def thiessen_map(view: View, ax: Axes, storm: str) -> None:
    """The polygons are numbered in the order of their rows."""
    frame, zones = MapFrame(view), view["thiessen"]
    zones, colours = zones[zones.storm == storm], (SKY, ORANGE, GREEN, PURPLE)
    for index, shape in enumerate(zones.geometry):
        frame.fill(ax, shape, color=colours[index % len(colours)], alpha=0.3)
    frame.lines(ax, shapely.boundary(zones.geometry.to_numpy()), color=INK, linewidth=0.6)
    streams(frame, ax)
    drawn = ~zones.geometry.is_empty.to_numpy()
    frame.numbers(ax, zones.geometry[drawn], np.flatnonzero(drawn) + 1)
    frame.draw(ax)


def _relief(frame: MapFrame, ax: Axes, heights: np.ndarray, extent: tuple[float, ...]) -> None:
    shown = measure("elevation_m", frame.view.units)
    scale = Normalize(np.nanmin(heights) * shown.factor, np.nanmax(heights) * shown.factor)
    colours = _LAND(scale(heights * shown.factor), bytes=True)
    width_m = (extent[1] - extent[0]) * frame.x_m / heights.shape[1]
    height_m = (extent[3] - extent[2]) * frame.y_m / heights.shape[0]
    light = (0.52 + 0.6 * hillshade(heights, width_m, height_m)).astype(np.float32)
    colours[..., :3] = np.minimum(colours[..., :3] * light[..., None], 255)
    frame.image(ax, colours, extent)
    _colour_bar(ax, scale, _LAND, shown.label("Elevation"))


def hillshade(heights: np.ndarray, width_m: float, height_m: float) -> np.ndarray:
    """Light from the north-west, 45° up, from 0 to 1. Slopes are scaled so that any land shows."""
    southward, eastward = np.gradient(np.pad(heights, 1, mode="edge"), height_m, width_m)
    southward, eastward = (np.nan_to_num(rise[1:-1, 1:-1]) for rise in (southward, eastward))
    slope = np.hypot(southward, eastward)
    stretch = 0.7 / np.percentile(slope[slope > 0], 90) if slope.any() else 1.0
    light = (np.sqrt(0.5) + stretch * (southward + eastward) / 2) / np.hypot(1, stretch * slope)
    return light.clip(0, 1)


def _own_land(shapes: np.ndarray) -> list[shapely.Geometry]:
    """Each of the basins, largest first, without those that lie inside it."""
    points, own = shapely.point_on_surface(shapes), []
    for index, shape in enumerate(shapes):
        inside = shapes[index + 1 :][shapely.contains(shape, points[index + 1 :])]
        rest = shape - shapely.union_all(inside) if len(inside) else shape
        own.append(shape if rest.is_empty else rest)
    return own


def plain_land(frame: MapFrame, ax: Axes) -> None:
    for shape in frame.view["basins"].geometry:
        frame.fill(ax, shape, color=_PLAIN_LAND)


def contours(frame: MapFrame, ax: Axes) -> None:
    """Those of the basin and the land around it. A few bear their heights."""
    lines = frame.view["contours"].sort_values("elevation_m")
    if lines.empty:
        return
    heights, shown = frame.view.converted(lines, "elevation_m")
    interval = np.diff(heights).min() if len(heights) > 1 else np.inf
    label = "Contours" + f", every {interval:,.4g} {shown.unit}" * (len(heights) > 1)
    frame.lines(ax, lines.geometry, color=GROUND, linewidth=0.35, alpha=0.7, zorder=2, label=label)
    style: dict[str, Any] = {"ha": "center", "va": "center", "size": "xx-small", "color": GROUND}
    every = len(heights) // _MOST_HEIGHTS + 1
    on_map = shapely.clip_by_rect(lines.geometry.to_numpy(), *frame.bounds)
    west, south, east, north = frame.bounds
    room = _ROOM_FOR_HEIGHT * max(east - west, north - south)
    taken = shapely.box(*frame.bounds).buffer(room / 2).exterior  # A label is centred on its point.
    for height, shape in zip(heights[::every], on_map[::every], strict=True):
        if (point := _clear_place(shape, taken, room)) is not None:
            ax.text(point.x, point.y, f"{height:,.6g}", path_effects=HALO, zorder=3.6, **style)
            taken = taken.union(point)


def _clear_place(
    contour: shapely.Geometry, taken: shapely.Geometry, room: float
) -> shapely.Point | None:
    """The point of a contour that is farthest from the frame and the labels, if a label fits."""
    if contour.is_empty:
        return None
    longest = max(shapely.get_parts(contour), key=lambda part: part.length)
    points = shapely.line_interpolate_point(longest, np.linspace(0.1, 0.9, 9), normalized=True)
    gaps = shapely.distance(points, taken)
    return points[gaps.argmax()] if gaps.max() >= room else None


def streams(
    frame: MapFrame, ax: Axes, *, by_order: bool = False, most: int = 1_000, color: str = BLUE
) -> None:
    """Low orders are left out where more than `most` links would hide the map."""
    network = frame.view["streams"]
    highest = network.stream_order.max()
    for order, links in network.groupby("stream_order"):
        if (network.stream_order >= order).sum() > most and order < highest:
            continue
        rank = (order - 1) / max(highest - 1, 1)
        style: dict[str, Any] = {"color": color, "linewidth": 0.35 + 0.8 * rank}
        if by_order:
            thinnest = 0.4 if len(network) > 800 else 0.7
            style = {"color": _WATER(rank), "linewidth": thinnest + 1.6 * rank**1.3}
            style["label"] = f"Order {order}"
        frame.lines(ax, links.geometry, capstyle="round", zorder=3, **style)


def _colour_bar(ax: Axes, scale: Normalize, colours: Any, label: str, ticks: Any = None) -> None:
    place = ax.inset_axes((1.025, 0, 0.03, 1))
    bar = ax.figure.colorbar(ScalarMappable(scale, colours), cax=place, label=label, ticks=ticks)
    bar.outline.set(linewidth=0.4)
    place.tick_params(labelsize="small", length=2)
    plain_ticks(place.yaxis)
