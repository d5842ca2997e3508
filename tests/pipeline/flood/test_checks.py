"""The range of a peak, its cross-checks, areal reduction and the warnings about design storms."""

import numpy as np
import pytest

from tests.synthetic import at, codes, run, valley, write_raster

STORM = {"curve_number": 75, "storm": "type2:120mm"}


@pytest.fixture
def dem(tmp_path):
    return write_raster(tmp_path / "dem.tif", valley())


@pytest.fixture
def large(tmp_path):
    """A valley of about 100 km²."""
    return write_raster(tmp_path / "large.tif", valley(cell=200), cell=200)


def check(result, method):
    return result.peak_checks.set_index("method").loc[method]


def test_the_range_scales_the_flood_and_not_its_baseflow(dem):
    dry, wet = (run(dem, **STORM, baseflow=flow).floods.iloc[0] for flow in (None, "10m3/s"))
    assert dry.peak_low_m3s < dry.peak_m3s / 1.5
    assert dry.peak_high_m3s > dry.peak_m3s * 1.5
    ends = ["peak_low_m3s", "peak_high_m3s"]
    assert wet[ends].tolist() == pytest.approx((dry[ends] + 10).tolist(), rel=0.005)


def test_the_range_never_holds_more_water_than_falls(dem):
    result = run(dem, curve_number=98, storm="uniform:100mm/2h")
    assert result.floods.peak_high_m3s[0] == pytest.approx(50 * result.basins.area_km2[0] / 3.6)


def test_the_nrcs_check_is_the_peak_of_that_transform(dem, large):
    result = run(dem, **STORM)
    assert check(result, "nrcs").peak_m3s == pytest.approx(
        run(dem, **STORM, transform="scs").floods.peak_m3s[0], rel=1e-3
    )
    assert check(result, "nrcs").in_range
    assert not check(run(large, **STORM), "nrcs").in_range


def test_checks_in_range_that_differ_twofold_draw_a_warning(dem, large):
    damped = {**STORM, "storage": "12h"}
    assert "peak_checks_disagree" in codes(run(dem, **damped)) - codes(
        run(dem, **STORM, transform="scs")
    )
    assert "peak_checks_disagree" not in codes(run(large, **damped | {"storm": "huff1:120mm/12h"}))


@pytest.mark.parametrize(
    ("settings", "coefficient"),
    [
        ({"soils": "A"}, 0.22),
        ({"soils": "D"}, 0.6),
        ({"soils": "D", "runoff_coefficient": 0.33}, 0.33),
    ],
)
def test_the_rational_c_of_hilly_pasture_follows_its_soil_or_the_user(
    settings, coefficient, tmp_path
):
    dem = write_raster(tmp_path / "dem.tif", valley(fall=0.12, sides=0.3))
    pasture = write_raster(tmp_path / "c.tif", np.full((60, 41), 81, "u1"))
    result = run(dem, land_cover=pasture, **settings, storm="uniform:72mm/2h")
    expected = coefficient * 36 * result.basins.area_km2[0] / 3.6
    assert check(result, "rational").peak_m3s == pytest.approx(expected, rel=1e-3)


def us_factor(area_km2, hours):
    return 1 - np.exp(-1.1 * hours**0.25) + np.exp(-1.1 * hours**0.25 - 0.003861 * area_km2)


def test_areal_reduction_follows_each_basins_area_and_each_storms_duration(large):
    outlets = {"outlet": [at(59, 20, 200), at(20, 20, 200)]}
    storms = ["uniform:100mm/1h", "type2:100mm"]
    result = run(large, **outlets, curve_number=75, storm=storms, areal_reduction="US")
    expected = [
        100 * us_factor(area, hours) for area in result.basins.area_km2 for hours in (1, 24)
    ]
    assert result.floods.rain_mm.tolist() == pytest.approx(expected)
    assert run(large, **STORM, areal_reduction=0.9).floods.rain_mm[0] == pytest.approx(108)


def test_an_alternating_storm_reduces_its_short_burst_more_than_its_whole(large, tmp_path):
    idf = tmp_path / "idf.csv"
    idf.write_text("duration_min,100yr_mm\n5,15\n60,60\n1440,200\n")
    storm = {"idf": idf, "storm": "alternating:100yr/24h", "step": "5min"}
    result = run(large, curve_number=75, **storm, areal_reduction="us")
    rain_mm, area_km2 = result.hydrographs.rain_mm, result.basins.area_km2[0]
    assert rain_mm.sum() == pytest.approx(200 * us_factor(area_km2, 24))
    assert rain_mm.rolling(12).sum().max() == pytest.approx(60 * us_factor(area_km2, 1), rel=0.01)


def test_point_rain_on_a_large_basin_and_a_storm_shorter_than_tc_draw_warnings(dem, large):
    short, doubts = (
        {**STORM, "storm": "uniform:80mm/30min"},
        {"no_areal_reduction", "storm_shorter_than_tc"},
    )
    assert doubts <= codes(run(large, **short))
    assert not doubts & codes(run(large, **STORM, areal_reduction="uk"))
    assert not doubts & codes(run(dem, **short))
