"""The tables of streams, Horton's laws, flow paths and sub-basins."""

from collections.abc import Mapping

import numpy as np
import shapely

from geohydro._io.results.contents import Rows
from geohydro._pipeline.basin.basin import Basin
from geohydro._pipeline.basin.timing import Timing
from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.sums import mean_by
from geohydro.cover import CellCover
from geohydro.network import link_cells, profile_from, ratios_by_order, subbasin_tc_s
from geohydro.terrain import COLUMN_STEP, ROW_STEP, Codes

_PROFILE_POINTS = 200


def _half_step(basin: Basin, codes: Codes, position: int) -> Floats:
    """From a cell's centre to where its flow leaves it, in map units."""
    k, t = codes.ravel()[basin.graph.cells[position]] & 7, basin.grid.transform
    return np.array([COLUMN_STEP[k] * t.a, ROW_STEP[k] * t.e]) / 2


def _ids_below(downstream: Ints, first_id: int) -> Floats:
    return np.where(downstream < 0, np.nan, downstream + first_id)


def add_streams(rows: Rows, basin: Basin, codes: Codes) -> None:
    network, graph, first_id = basin.network, basin.graph, rows.counts["streams"] + 1
    members, starts = link_cells(network)
    centres = basin.grid.centres(graph.cells[members])
    ends = basin.grid.centres(graph.cells[graph.receiver[members[starts]]])
    ends[0] = centres[0] + _half_step(basin, codes, 0)
    link = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(members)) + 1)
    rows.add(
        "streams",
        basin_id=basin.id,
        link_id=np.arange(len(starts)) + first_id,
        downstream_link_id=_ids_below(network.downstream, first_id),
        stream_order=network.stream_order,
        horton_order=network.horton_order,
        magnitude=network.magnitude,
        length_m=network.length_m,
        slope=network.drop_m / network.length_m,
        upstream_area_km2=network.upstream_area_m2 / 1e6,
        geometry=shapely.reverse(
            shapely.linestrings(np.insert(centres, starts, ends, axis=0), indices=link)
        ),
    )


def add_horton(rows: Rows, basin: Basin) -> None:
    laws = basin.laws
    bifurcation, length, area = ratios_by_order(laws)
    rows.add(
        "horton",
        basin_id=basin.id,
        stream_order=np.arange(len(laws.stream_count)) + 1,
        stream_count=laws.stream_count,
        mean_length_km=laws.mean_length_m / 1e3,
        mean_area_km2=laws.mean_area_m2 / 1e6,
        stream_density_per_km2=laws.stream_count / basin.area_m2 * 1e6,
        bifurcation_ratio=bifurcation,
        length_ratio=length,
        area_ratio=area,
    )
    for trial in basin.drop_trials:
        rows.add(
            "drop_test",
            basin_id=basin.id,
            threshold_km2=trial.threshold_m2 / 1e6,
            drainage_density_km_km2=trial.drainage_density_per_m * 1e3,
            first_order_count=trial.first_order_count,
            higher_order_count=trial.higher_order_count,
            first_order_drop_m=trial.first_order_drop_m,
            higher_order_drop_m=trial.higher_order_drop_m,
            t_statistic=trial.t_statistic,
            chosen=trial.passes and trial.threshold_m2 == basin.threshold_m2,
        )


def add_flow_paths(rows: Rows, timing: Timing, codes: Codes) -> None:
    basin, graph, longest = timing.basin, timing.basin.graph, timing.basin.longest
    slowest = profile_from(graph, int(timing.field.path[0]))
    for kind, profile in (("longest", longest), ("slowest", slowest)):
        centres, top = basin.grid.centres(graph.cells[profile.path]), profile.path[0]
        first = centres[0] - _half_step(basin, codes, top)
        last = centres[-1] + _half_step(basin, codes, 0)
        rows.add(
            "flow_paths",
            basin_id=basin.id,
            kind=kind,
            length_m=profile.length_m,
            travel_time_min=timing.time_s[top] / 60,
            geometry=shapely.linestrings(np.vstack([first, centres, last])),
        )
    shown = np.unique(np.linspace(0, len(longest.path) - 1, _PROFILE_POINTS).round().astype(int))[
        ::-1
    ]
    rows.add(
        "profile",
        basin_id=basin.id,
        distance_km=longest.distance_m[shown] / 1e3,
        elevation_m=longest.elevation_m[shown],
        upstream_area_km2=graph.upstream_area_m2[longest.path[shown]] / 1e6,
    )


def add_subbasins(rows: Rows, timing: Timing, cover: CellCover, names: Mapping[int, str]) -> None:
    """`names` are those of outlets and reservoirs, by their cell."""
    basin, first_id = timing.basin, rows.counts["subbasins"] + 1
    subbasins, graph, numbers = basin.subbasins, basin.graph, cover.curve_number
    if subbasins is None:
        return
    rows.add(
        "subbasins",
        basin_id=basin.id,
        subbasin_id=np.arange(len(subbasins.outlet)) + first_id,
        downstream_subbasin_id=_ids_below(subbasins.downstream, first_id),
        name=[names.get(cell) for cell in graph.cells[subbasins.outlet].tolist()],
        area_km2=subbasins.area_m2 / 1e6,
        upstream_area_km2=graph.upstream_area_m2[subbasins.outlet] / 1e6,
        curve_number=None if numbers is None else mean_by(subbasins.label, numbers, graph.area_m2),
        tc_min=subbasin_tc_s(graph, subbasins, timing.time_s) / 60,
        reach_length_m=subbasins.reach_length_m,
        reach_slope=subbasins.reach_slope,
        route_length_m=subbasins.route_length_m,
        route_slope=subbasins.route_slope,
        geometry=list(basin.footprint.polygons(subbasins.label).values()),
    )
