"""Settings and table columns arrive at their stages, in the right unit and at the right place."""

import numpy as np
import pytest
import shapely
from affine import Affine

from geohydro import runoff
from tests.synthetic import SCALE, at, hills, plane, run, valley, write_raster, write_shapes

FOOT, STORM = 0.3048, {"curve_number": 85, "storm": "type2:120mm"}


@pytest.fixture
def dem(tmp_path):
    return write_raster(tmp_path / "dem.tif", valley())


def table(folder, name, *lines):
    (folder / name).write_text("\n".join(lines), encoding="utf-8")
    return folder / name


def test_a_bands_offset_is_in_the_unit_of_its_heights(tmp_path):
    stored = np.rint((valley() / FOOT - 300) * 10).astype("i2")
    dem = write_raster(tmp_path / "a.tif", stored, scales=0.1, offsets=300, units="ft")
    assert run(dem).basins.outlet_elevation_m[0] == pytest.approx(100, abs=0.02)


def test_no_flow_is_timed_at_less_than_the_least_slope(tmp_path):
    dem = write_raster(tmp_path / "a.tif", plane(slope=0.004))
    strip = {"outlet": at(49, 2), "snap": "0m", "stream_threshold": "1km2", "sheet_length": "0m"}
    tc_min = run(dem, **strip, min_slope=0.04).basins.tc_min[0]
    assert tc_min == pytest.approx(500 / SCALE / (2.122 * 0.04**0.5) / 60, rel=1e-3)


def test_subbasins_in_cells_are_those_of_the_same_area(tmp_path):
    dem = write_raster(tmp_path / "a.tif", hills())
    in_cells, in_hectares = (
        run(dem, subbasins=size).subbasins for size in ("800cells", "8.0064ha")
    )
    assert in_cells.area_km2.tolist() == in_hectares.area_km2.tolist()


@pytest.mark.parametrize(("depth", "captured"), [("4m", True), ("4ft", False)])
def test_a_burnt_line_draws_in_water_from_as_far_below_as_its_depth(depth, captured, tmp_path):
    """The line runs down a plane beside a step 3 m high, whose foot drains on its own."""
    heights = plane(columns=6, slope=0.01)
    heights[:, 3:] += 3
    dem = write_raster(tmp_path / "a.tif", heights)
    line = write_shapes(tmp_path / "b.gpkg", [shapely.LineString([at(0, 3), at(49, 3)])])
    grid = run(dem, burn=line, burn_depth=depth, all_basins="1cells").grids.flow_direction
    assert (grid[25, 2] in (1, 2)) == captured  # east or south-east


def test_a_scenario_keeps_the_bases_scale_so_that_it_changes_a_given_tc(dem, tmp_path):
    woods, town = (
        write_raster(tmp_path / f"{c}.tif", np.full((60, 41), c, "u1")) for c in (41, 24)
    )
    study = {"land_cover": woods, "soils": "B", "storm": "type2:100mm", "transform": "scs"}
    free, given = (
        run(dem, **study, scenario=f"built:land_cover={town}", tc=tc).floods.tc_min
        for tc in (None, "1h")
    )
    assert given.tolist() == pytest.approx([60, 60 * free[1] / free[0]])


def test_a_time_scale_stretches_a_flood_that_muskingum_cunge_routes(tmp_path):
    """A reach twice as long delays a wave twice as much, and adds twice the variance."""
    dem = write_raster(tmp_path / "a.tif", hills(120), cell=120)

    def added_variance(scale):
        storm = {"loss": "none", "storm": f"uniform:{20 * scale}mm/{scale}h", "step": f"{scale}min"}
        routed = {"subbasins": "50km2", "storage": "0h", "time_scale": scale, **storm}
        lag, cunge = (run(dem, **routed, routing=r).hydrographs for r in ("lag", "muskingum-cunge"))
        return np.diff(
            [np.cov(f.time_min, aweights=f.direct_m3s, ddof=0) for f in (lag, cunge)]
        ).item()

    assert added_variance(2) == pytest.approx(2 * added_variance(1), rel=0.05)


def test_baseflow_is_the_flow_observed_when_the_rain_began_and_lateness_is_in_minutes(
    dem, tmp_path
):
    rain = table(tmp_path, "r.csv", "time,rain_mm", "2024-06-01 10:30,0", "2024-06-01 11:00,60")
    flows = {"08:00": 0.9, "10:00": 0.2, "10:30": 0.2, "13:00": 9, "15:00": 1}
    flow = table(
        tmp_path, "q.csv", "time,flow_m3s", *(f"2024-06-01 {t},{q}" for t, q in flows.items())
    )
    result = run(dem, curve_number=85, rain=rain, observed=flow)
    assert result.floods.baseflow_m3s[0] == pytest.approx(0.2)
    assert result.scores.peak_time_error_min[0] == pytest.approx(
        result.floods.peak_time_min[0] - 180
    )


def test_the_checks_are_given_the_basins_own_figures(dem):
    result = run(dem, **STORM, velocity="0.2m/s")
    basin = result.basins.iloc[0]
    tr55_m3s = runoff.tr55_peak_m3s(
        "type2", rain_mm=120, curve_number=85, tc_s=60 * basin.tc_min, area_m2=1e6 * basin.area_km2
    )
    assert result.peak_checks.set_index("method").peak_m3s["tr55"] == pytest.approx(tr55_m3s)
    giandotti_h = (4 * basin.area_km2**0.5 + 1.5 * basin.longest_flow_path_km) / (
        0.8 * (valley().mean() - 100) ** 0.5
    )
    tc_min = result.tc_checks.set_index("method").tc_min
    assert tc_min["giandotti"] == pytest.approx(60 * giandotti_h, rel=1e-4)


def test_a_pond_in_us_units_is_the_same_pond(dem, tmp_path):
    rows = [(0, 0, 0), (3, 4, 20), (12, 30, 90)]
    in_us = (",".join(map(str, row)) for row in rows)
    in_si = (f"{z * FOOT},{v * 43560 * FOOT**3},{q * FOOT**3}" for z, v, q in rows)
    us, si = (
        run(dem, **STORM, reservoir="{},{}:{}".format(*at(45, 20), pond)).reservoirs.iloc[0]
        for pond in (
            table(tmp_path, "us.csv", "stage_ft,storage_acft,outflow_cfs", *in_us),
            table(tmp_path, "si.csv", "stage_m,storage_m3,outflow_m3s", *in_si),
        )
    )
    assert (us.peak_stage_m, us.peak_storage_m3) == pytest.approx(
        (si.peak_stage_m, si.peak_storage_m3)
    )


def test_a_legends_impervious_percentage_loses_no_rain(dem, tmp_path):
    legend = table(tmp_path, "l.csv", "code,cn,impervious_pct", "1,80,40")
    cover = write_raster(tmp_path / "c.tif", np.ones((60, 41), "u1"))
    thirsty = {"loss": "initial-constant", "initial_loss": "1m", "loss_rate": "1mm/h"}
    result = run(dem, land_cover=cover, legend=legend, storm="type2:100mm", **thirsty)
    assert result.floods.runoff_mm[0] == pytest.approx(40)


def test_a_gauges_curve_lies_between_its_limits(dem, tmp_path):
    peaks = np.random.default_rng(0).lognormal(2, 0.5, 30)
    record = table(
        tmp_path, "p.csv", "year,peak_m3s", *(f"{1990 + i},{q}" for i, q in enumerate(peaks))
    )
    curve = run(dem, peaks=record).gauge_frequency
    assert ((curve.lower_m3s < curve.peak_m3s) & (curve.peak_m3s < curve.upper_m3s)).all()


def test_the_nearest_gauge_is_the_nearest_on_the_ground_and_not_in_degrees(tmp_path):
    """At 60° north, the gauge 0.3° to the east is nearer than the one 0.2° to the north."""
    place = {"crs": "EPSG:4326", "transform": Affine(2e-4, 0, 10, 0, -1e-4, 60)}
    dem = write_raster(tmp_path / "a.tif", valley(), **place)
    gauges = table(tmp_path, "g.csv", "name,lon,lat", "east,10.3,60", "north,10,60.2")
    rain = table(tmp_path, "r.csv", "time_min,east_mm,north_mm", "30,10,50", "60,5,40")
    assert run(dem, loss="none", rain=rain, rain_gauges=gauges).floods.rain_mm[0] == pytest.approx(
        15
    )
