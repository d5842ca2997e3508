"""Storms, losses, transforms and routing, through a whole run."""

import itertools

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

from geohydro import GeohydroError
from tests.synthetic import (
    NORTH,
    UTM,
    WEST,
    at,
    codes,
    hills,
    run,
    write,
    write_raster,
    write_shapes,
)

LOSSES = {
    "scs": {},
    "scs-lumped": {},
    "green-ampt": {"texture": "Silt loam"},
    "horton": {"horton_initial": "75mm/h", "horton_final": "8mm/h", "horton_decay": "4/h"},
    "philip": {"sorptivity": "15mm", "conductivity": "3mm/h"},
    "kostiakov": {"kostiakov_rate": "12mm/h", "kostiakov_exponent": 0.4},
    "phi": {"loss_rate": "10mm/h"},
    "initial-constant": {"initial_loss": "1in", "loss_rate": "5mm/h"},
    "none": {},
}


def scs_mm(rain_mm, number):
    retention = 25400 / number - 254
    return max(rain_mm - 0.2 * retention, 0) ** 2 / (rain_mm + 0.8 * retention)


def assert_water_is_conserved(result):
    for flood in result.floods.itertuples():
        series = result.hydrographs.query("storm == @flood.storm and scenario == @flood.scenario")
        outflow = series.direct_m3s.sum() * series.time_min.iloc[1] * 60
        assert flood.volume_m3 > 0
        assert outflow + flood.stored_m3 == pytest.approx(flood.volume_m3, rel=1e-3)
        assert (series.direct_m3s >= 0).all()
        assert (series.excess_mm <= series.rain_mm + 1e-9).all()


def test_runoff_is_the_mean_of_the_cells_and_not_that_of_the_mean_curve_number(dem, halves):
    by_cell, lumped = (
        run(dem, curve_number=halves, storm="type2:2in", loss=loss).floods.runoff_mm[0]
        for loss in ("scs", "scs-lumped")
    )
    assert by_cell == pytest.approx((scs_mm(50.8, 50) + scs_mm(50.8, 98)) / 2)
    assert lumped == pytest.approx(scs_mm(50.8, 74))


def test_a_lower_ia_ratio_converts_the_retention_unless_told_not_to(dem):
    low = {"curve_number": 70, "storm": "Type II:100mm", "ia_ratio": 0.05}
    converted, plain = (
        run(dem, **low, convert_retention=how).floods.runoff_mm[0] for how in (True, False)
    )
    assert converted == pytest.approx(30.5, abs=0.05)
    assert plain == pytest.approx((100 - 5.443) ** 2 / (100 + 0.95 * 108.857), rel=1e-4)


def test_time_area_is_a_pure_convolution_that_levels_off_at_rain_times_area(dem):
    result = run(dem, curve_number=100, storm="uniform:50mm/2h", transform="time-area", step="2min")
    series, area_km2 = result.hydrographs, result.time_area.area_km2
    expected = np.convolve(series.excess_mm[:61], area_km2) * 1000 / 120
    np.testing.assert_allclose(series.direct_m3s[: len(expected)], expected, atol=1e-9)
    assert result.floods.peak_m3s[0] == pytest.approx(25 * area_km2.sum() / 3.6)
    assert result.unit_hydrograph.discharge_m3s_mm[1:-1].tolist() == pytest.approx(
        (area_km2 * 1000 / 120).tolist()
    )


def test_each_cells_own_excess_arrives_after_its_own_travel_time(dem, tmp_path):
    def peak_time(numbers):
        grid = write_raster(tmp_path / "cn.tif", np.repeat(np.array(numbers, "u1"), 2, 1), cell=300)
        storm = {"storm": "uniform:20mm/1min", "transform": "time-area", "velocity": "0.1m/s"}
        series = run(dem, curve_number=grid, **storm).hydrographs
        return np.average(series.time_min, weights=series.direct_m3s)

    assert peak_time([[100], [30]]) - peak_time([[30], [100]]) == pytest.approx(
        300 / 0.1 / 60, rel=0.01
    )


def test_modclark_delays_the_centroid_by_its_storage_and_says_when_that_is_a_guess(dem):
    def centroid(result):
        return np.average(result.hydrographs.time_min, weights=result.hydrographs.direct_m3s)

    storm = {"curve_number": 80, "storm": "type3:100mm"}
    plain, given, guessed = (
        run(dem, **storm, **k)
        for k in ({"transform": "time-area"}, {"storage": "1h"}, {"transform": "modclark"})
    )
    assert centroid(given) - centroid(plain) == pytest.approx(60, rel=0.01)
    assert guessed.floods.storage_min[0] == pytest.approx(float(guessed.grids.travel_time.mean()))
    assert "storage_uncalibrated" in codes(guessed) - codes(given)


# Each pair of a loss, a transform and a routing occurs; tests/runoff has every triple.
TRANSFORMS, ROUTINGS = (
    ("time-area", "modclark", "scs", "giuh", "user"),
    (None, "lag", "muskingum", "muskingum-cunge"),
)


@pytest.mark.parametrize(
    ("loss", "transform", "routing"),
    [
        (loss, transform, ROUTINGS[(i + j) % 4])
        for (i, loss), (j, transform) in itertools.product(enumerate(LOSSES), enumerate(TRANSFORMS))
    ],
)
def test_every_choice_of_methods_conserves_water(loss, transform, routing, tmp_path):
    seed = list(LOSSES).index(loss)
    numbers = np.random.default_rng(seed).uniform(55, 98, (40, 40)).astype("f4")
    own = write(
        tmp_path / "uh.csv", "time_min,discharge_m3s_mm\n0,0\n10,0.1\n20,0.12\n30,0.04\n40,0\n"
    )
    result = run(
        write_raster(tmp_path / "dem.tif", hills(40, seed)),
        curve_number=write_raster(tmp_path / "cn.tif", numbers),
        storm="huff2:70mm/2h",
        subbasins="4ha",
        loss=loss,
        transform=transform,
        routing=routing,
        **LOSSES[loss],
        **({"unit_hydrograph": own, "unit_duration": "10min"} if transform == "user" else {}),
    )
    assert_water_is_conserved(result)
    assert result.subbasin_hydrographs.subbasin_id.nunique() == (
        len(result.subbasins) if routing else 0
    )
    unit = result.unit_hydrograph
    assert unit.discharge_m3s_mm.sum() * unit.duration_min[0] * 60 == pytest.approx(
        result.basins.area_km2[0] * 1e3, rel=1e-3
    )


def test_lagging_the_subbasins_gives_the_flood_of_the_whole_basin(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", hills())
    storm = {"curve_number": 80, "storm": "type2:100mm", "transform": "time-area"}
    result = run(dem, **storm, subbasins="confluences", routing="lag")
    peaks = result.peak_checks.set_index("method").peak_m3s
    assert peaks["hydrograph"] == pytest.approx(peaks["undivided"], rel=1e-4)
    assert peaks["undivided"] == run(dem, **storm).floods.peak_m3s[0]


def test_muskingum_cunge_spreads_a_flood_but_does_not_outrun_pure_lag(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", hills(120), cell=60)
    storm = {"curve_number": 90, "storm": "uniform:150mm/1h", "subbasins": "3km2", "storage": "0h"}
    lag, cunge = (run(dem, **storm, routing=how).hydrographs for how in ("lag", "muskingum-cunge"))
    means = [np.average(flood.time_min, weights=flood.direct_m3s) for flood in (lag, cunge)]
    assert means[1] == pytest.approx(means[0], rel=1e-3)
    assert np.cov(cunge.time_min, aweights=cunge.direct_m3s) > np.cov(
        lag.time_min, aweights=lag.direct_m3s
    )


def test_a_reservoir_cuts_the_peak_and_keeps_what_is_below_its_outlet(dem, tmp_path):
    table = write(
        tmp_path / "pond.csv",
        "stage_m,storage_m3,outflow_m3s\n0,0,0\n.1,500,0\n1,5000,0.5\n6,30000,2\n",
    )
    pond = "{},{}:{}".format(*at(45, 20), table)
    result = run(dem, curve_number=85, storm="type2:120mm", reservoir=pond)
    assert_water_is_conserved(result)
    peaks, kept = result.peak_checks.set_index("method").peak_m3s, result.reservoirs.iloc[0]
    assert peaks["hydrograph"] < 0.6 * peaks["no_reservoirs"]
    assert result.floods.stored_m3[0] == kept.stored_m3 == pytest.approx(500, rel=1e-3)
    assert kept.peak_storage_m3 == pytest.approx(5000 + (kept.peak_outflow_m3s - 0.5) / 1.5 * 25000)
    assert kept.peak_stage_m == pytest.approx(kept.peak_storage_m3 / 5000)
    assert kept.geometry.coords[0] == at(45, 20)
    with pytest.raises(GeohydroError, match="is in no basin"):
        run(dem, curve_number=85, storm="type2:120mm", reservoir=pond, outlet=at(30, 20))
    write(table, "storage_m3,outflow_m3s\n0,0\n5000,0.5\n3000,2\n")
    with pytest.raises(GeohydroError, match=r"pond\.csv, row 4"):
        run(dem, curve_number=85, storm="type2:120mm", reservoir=pond)


def test_green_ampt_follows_the_soil_and_pavement_cell_by_cell(dem, tmp_path):
    north, south = (shapely.box(WEST, NORTH - y - 300, WEST + 410, NORTH - y) for y in (0, 300))
    soils = write_shapes(tmp_path / "s.gpkg", [north, south], texture=["sand", "silt loam"])
    storm = {"loss": "green-ampt", "storm": "uniform:50mm/1h", "soils": soils}
    # Sand takes it all. Silt loam takes 30.2 mm (Chow, Maidment and Mays 1988, example 4.4.2).
    assert run(dem, **storm).floods.runoff_mm[0] == pytest.approx((50 - 30.18) / 2, abs=0.05)
    town = write_raster(tmp_path / "c.tif", np.full((60, 41), 24, "u1"))
    paved = run(dem, **storm, land_cover=town)
    assert paved.floods.runoff_mm[0] == pytest.approx(0.85 * 50 + 0.15 * 9.91, abs=0.05)
    assert "setting_unused" in codes(run(dem, **storm, amc="III")) - codes(paved)
    assert "texture_assumed" in codes(run(dem, **storm | {"soils": "B"})) - codes(paved)


@pytest.fixture
def idf(tmp_path):
    """Depths of 30 √t mm in t hours at 10 years, and twice that at 100."""
    rows = (f"{m},{30 * (m / 60) ** 0.5},{60 * (m / 60) ** 0.5}" for m in (5, 60, 1440))
    return write(tmp_path / "idf.csv", "\n".join(["duration_min,10yr_mm,100yr_mm", *rows]))


def test_design_storms_take_their_depths_from_the_idf_curve(dem, idf):
    storms = ["alternating:10,100yr/4h", "noaa-b:10yr"]
    floods = run(dem, curve_number=80, idf=idf, storm=storms, areal_reduction=0.9).floods
    assert floods.storm.tolist() == ["alternating:10yr/4h", "alternating:100yr/4h", "noaa-b:10yr"]
    assert floods.rain_mm.tolist() == pytest.approx([54, 108, 27 * 24**0.5])
    assert floods.return_period_yr.tolist() == [10, 100, 10]


def test_without_losses_or_storage_the_critical_duration_is_near_tc(dem, idf):
    plain = {"loss": "none", "transform": "time-area", "velocity": "1m/s", "tc": "1h"}
    result = run(dem, idf=idf, storm="uniform:10yr/critical", **plain)
    tried = result.critical_duration
    assert tried[tried.chosen].peak_m3s.item() == tried.peak_m3s.max() == result.floods.peak_m3s[0]
    assert result.floods.duration_min[0] in (45, 60)


def test_bigger_storms_travel_faster_when_they_set_their_own_velocities(dem):
    storms = ["uniform:12mm/3h", "uniform:300mm/3h"]
    floods = run(dem, loss="none", storm=storms, excess_intensity="storm").floods
    assert floods.excess_intensity_mm_h.tolist() == pytest.approx([4, 100])
    fixed = [run(dem, excess_intensity=rate).basins.tc_min[0] for rate in ("4mm/h", "100mm/h")]
    assert floods.tc_min.tolist() == pytest.approx(fixed)
    assert fixed[0] > 1.5 * fixed[1]


def test_measured_rain_keeps_its_depth_and_baseflow_recedes(dem, tmp_path):
    rain = write(
        tmp_path / "June.csv",
        "time,intensity_in_h\n2024-06-01 10:07,1\n2024-06-01 10:14,2\n2024-06-01 10:21,0\n",
    )
    base = {"baseflow": "10cfs", "baseflow_recession": "1h", "interflow": 0}
    result = run(dem, curve_number=30, rain=rain, step="5min", **base)
    flood, series = result.floods.iloc[0], result.hydrographs
    assert (flood.storm, flood.start_time) == ("June", "2024-06-01T10:00:00")
    assert (flood.rain_mm, flood.runoff_mm) == pytest.approx((3 * 25.4 * 7 / 60, 0))
    np.testing.assert_allclose(
        series.discharge_m3s, 0.28317 * np.exp(-series.time_min / 60), rtol=1e-4
    )


def test_gauges_rain_on_their_thiessen_polygons(dem, halves, tmp_path):
    rain = write(tmp_path / "r.csv", "time_min,Hill Top_mm,Bridge_mm\n30,0,40\n60,10,40\n")
    places = [
        f"{name},{x},{y}" for name, (x, y) in (("Bridge", at(49, 20)), ("Hill top", at(-10, 20)))
    ]
    gauges = write(tmp_path / "g.csv", "\n".join(["name,x,y", *places]))
    result = run(dem, curve_number=halves, rain=rain, rain_gauges=gauges)
    assert result.thiessen.weight.tolist() == pytest.approx([1 / 3, 2 / 3])
    assert result.thiessen.area.tolist() == pytest.approx([82_000, 164_000])
    assert result.floods.rain_mm[0] == pytest.approx((10 + 2 * 80) / 3)
    assert result.floods.runoff_mm[0] == pytest.approx(scs_mm(80, 50) / 6 + scs_mm(80, 98) / 2)
    assert_water_is_conserved(result)
    write(gauges, "name,x,y\n" + places[0])
    with pytest.raises(GeohydroError, match="no point named 'hill_top'"):
        run(dem, curve_number=halves, rain=rain, rain_gauges=gauges)


@pytest.mark.parametrize(
    ("units", "scale"), [("mm", 1), ("in/h", 2 / 25.4), ("kg m-2 s-1", 1 / 1800)]
)
def test_gridded_rain_falls_cell_by_cell(units, scale, dem, halves, tmp_path):
    import rioxarray  # noqa: F401

    depths = np.array([[[40.0, 40], [5, 5]], [[40, 40], [5, 5]]])  # the south first
    coords = {
        "time": pd.date_range("2024-06-01 10:30", periods=2, freq="30min"),
        "y": [NORTH - 450, NORTH - 150],
        "x": [WEST + 150, WEST + 450],
    }
    grid = xr.DataArray(
        depths * scale, coords, name="precip", attrs={"units": units}
    ).rio.write_crs(UTM)
    grid.to_netcdf(tmp_path / "radar.nc")
    result = run(dem, curve_number=halves, rain=tmp_path / "radar.nc")
    assert result.floods.rain_mm[0] == pytest.approx(45)
    assert result.floods.runoff_mm[0] == pytest.approx(scs_mm(80, 98) / 2)
    assert result.floods.start_time[0] == "2024-06-01T10:00:00"
    grid.assign_coords(x=grid.x + 300).to_netcdf(tmp_path / "east.nc")
    with pytest.raises(GeohydroError, match="covers all of it"):
        run(dem, curve_number=halves, rain=tmp_path / "east.nc")


def test_scenarios_are_compared_with_the_base(dem, tmp_path):
    woods, town = (
        write_raster(tmp_path / f"{c}.tif", np.full((60, 41), c, "u1")) for c in (41, 24)
    )
    shared = {"soils": "B", "storm": "type2:100mm", "step": "1min"}
    result = run(
        dem,
        land_cover=woods,
        **shared,
        scenario=[f"built:land_cover={town}", {"name": "wet", "amc": "III"}],
    )
    floods = result.floods.set_index("scenario")
    assert floods.runoff_change_pct["built"] == pytest.approx(
        100 * (scs_mm(100, 92) / scs_mm(100, 60) - 1)
    )
    assert floods.peak_m3s["built"] == run(dem, land_cover=town, **shared).floods.peak_m3s[0]
    assert floods.peak_change_pct["built"] > floods.peak_change_pct["wet"] > 0
    assert result.cover.scenario.tolist() == ["base", "built", "wet"]
    assert result.basins.curve_number[0] == pytest.approx(60)
    assert run(result.settings).floods.equals(result.floods)


def test_the_cross_checks_stand_beside_tc_and_the_peak(dem, idf, tmp_path):
    town = write_raster(tmp_path / "c.tif", np.full((60, 41), 24, "u1"))
    result = run(dem, land_cover=town, soils="B", idf=idf, storm="type2:10yr", tc="15min")
    basin, tc = result.basins.iloc[0], result.tc_checks.set_index("method")
    kirpich = 60 * 0.0663 * basin.longest_flow_path_km**0.77 * basin.flow_path_slope**-0.385
    assert tc.tc_min[["velocity_field", "kirpich"]].tolist() == pytest.approx([15, kirpich])
    assert tc.in_range[["kirpich", "temez"]].tolist() == [True, False]
    peaks = result.peak_checks.set_index("method").peak_m3s
    assert peaks["rational"] == pytest.approx(0.278 * 0.85 * 60 * basin.area_km2, rel=0.005)
    assert peaks["tr55"] == pytest.approx(peaks["hydrograph"], rel=0.35)
    assert "tc_unusual" in codes(run(dem, tc="3d"))
