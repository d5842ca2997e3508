"""Terrain that needs help: voids, embankments, walls, sinks, and others' directions."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from geohydro import GeohydroError
from tests.synthetic import SCALE, at, codes, hills, run, valley, write_raster, write_shapes

CELL_KM2 = 100 / SCALE**2 / 1e6
OUTLET = {"outlet": at(59, 20), "snap": "0m"}


def cells(result, column="area_km2"):
    return round(result.basins[column][0] / CELL_KM2)


def embanked():
    """A road so high that the pond behind it would spill over the valley's side."""
    z = valley()
    z[30:32] = 140
    return z


def test_a_void_across_a_canyon_neither_swallows_the_river_nor_dams_it(tmp_path):
    z = valley(sides=1.0)
    holed = z.copy()
    holed[20:36, 14:27] = np.nan
    result = run(write_raster(tmp_path / "a.tif", holed), **OUTLET)
    assert cells(result) == 60 * 41
    assert "dem_voids" in codes(result)
    np.testing.assert_array_equal(result.grids.elevation[:20], z[:20])


def test_a_void_over_two_valleys_does_not_join_their_rivers(tmp_path):
    z = np.hstack([valley(columns=21, sides=1.0), valley(columns=21, sides=1.0) - 3])
    z[28:32, 6:36] = np.nan
    result = run(write_raster(tmp_path / "a.tif", z), outlet=at(59, 10), snap="0m")
    assert cells(result) == pytest.approx(60 * 21, rel=0.08)


def test_water_leaves_at_nodata_that_is_joined_to_the_edge(tmp_path):
    z = valley()
    z[40:, 15:26] = np.nan
    result = run(write_raster(tmp_path / "a.tif", z))
    assert result.outlets.geometry[0].coords[0] == at(39, 20)
    assert "dem_voids" not in codes(result)


def test_a_void_named_as_a_sink_keeps_its_water(tmp_path):
    z = valley()
    z[20:24, 18:23] = np.nan
    sinks = write_shapes(tmp_path / "sinks.gpkg", [shapely.Point(at(21, 19))])
    result = run(write_raster(tmp_path / "a.tif", z), sinks=sinks, **OUTLET)
    assert cells(result, "noncontributing_km2") == pytest.approx(24 * 41, abs=41)
    assert "dem_voids" not in codes(result)


@pytest.mark.parametrize("backwards", [False, True])
def test_a_burnt_culvert_takes_the_stream_under_the_road_and_changes_no_height(backwards, tmp_path):
    dem = write_raster(tmp_path / "a.tif", embanked())
    line = shapely.LineString([at(28, 20), at(33, 20)][:: -1 if backwards else 1])
    culvert = write_shapes(tmp_path / "culvert.gpkg", [line])
    assert cells(run(dem, **OUTLET)) < 31 * 41
    shallow, deep = (run(dem, burn=culvert, burn_depth=d, **OUTLET) for d in ("2m", "90m"))
    assert cells(deep) == 60 * 41
    assert deep.basins.relief_m[0] == 40
    assert deep.depressions.kind[0] == "burnt"
    assert "much_filled" not in codes(deep)
    assert deep.basins.tc_min[0] == pytest.approx(shallow.basins.tc_min[0], rel=0.01)
    assert (deep.grids.elevation >= embanked()).all()


def test_breaching_keeps_the_stream_in_its_valley_unless_the_cut_is_too_long(tmp_path):
    dem = write_raster(tmp_path / "a.tif", embanked())
    result = run(dem, conditioning="breach", **OUTLET)
    assert cells(result) == 60 * 41
    assert result.streams.intersects(shapely.Point(at(30, 20))).any()
    cut = result.depressions.iloc[0]
    assert (cut.kind, cut.depth_m) == ("breached", pytest.approx(140 - 106, abs=1e-3))
    assert cut.volume_m3 == pytest.approx(2 * 100 * 34, rel=0.01)
    assert cells(run(dem, conditioning="breach", breach_length="20m", **OUTLET)) < 31 * 41


def test_a_wall_turns_water_away_and_a_burnt_line_lets_it_through(tmp_path):
    dem = write_raster(tmp_path / "a.tif", valley())
    wall = write_shapes(tmp_path / "wall.gpkg", [shapely.LineString([at(25, -1), at(35, 41)])])
    walled = run(dem, walls=wall, **OUTLET)
    assert cells(walled) == pytest.approx(30 * 41, rel=0.06)
    assert walled.basins.relief_m[0] < 30
    pipe = write_shapes(tmp_path / "pipe.gpkg", [shapely.LineString([at(27, 20), at(33, 20)])])
    assert cells(run(dem, walls=wall, burn=pipe, **OUTLET)) > 0.9 * 60 * 41


def pitted():
    z = valley()
    z[20:23, 20] = z[23, 20] - 3
    z[45, 20] = z[46, 20] - 0.5
    return z


def test_the_depressions_layer_gives_the_depth_and_volume_of_each_fill(tmp_path):
    found = run(write_raster(tmp_path / "a.tif", pitted())).depressions
    assert found.kind.tolist() == ["filled", "filled"]
    assert found.depth_m.tolist() == pytest.approx([3, 0.5], rel=1e-4)
    assert found.volume_m3.tolist() == pytest.approx([900, 50], rel=0.002)
    assert found.geometry[0].contains(shapely.Point(at(21, 20)))


@pytest.mark.parametrize("how", ["point", "polygon", "depth", "area", "breach"])
def test_what_drains_to_a_kept_sink_is_outside_the_basin_and_reported(how, tmp_path):
    point = shapely.Point(at(20, 20))
    keep = {
        "point": {"sinks": write_shapes(tmp_path / "p.gpkg", [point])},
        "polygon": {"sinks": write_shapes(tmp_path / "q.gpkg", [point.buffer(2)])},
        "depth": {"sink_depth": "1m"},
        "area": {"sink_area": "2cells"},
        "breach": {"sink_depth": "1m", "conditioning": "breach"},
    }[how]
    result = run(write_raster(tmp_path / "a.tif", pitted()), **keep)
    assert cells(result) + cells(result, "noncontributing_km2") == 60 * 41
    assert cells(result, "noncontributing_km2") == pytest.approx(23.5 * 41, abs=30)
    assert result.basins.area[0] == pytest.approx(cells(result) * 100)
    assert not result.basins.intersects(point)[0]
    assert result.depressions.kind[0] == "kept"


def test_an_outlet_in_a_sink_gets_all_that_drains_to_it_and_one_below_it_warns(tmp_path):
    row, column = np.mgrid[:41, :41]
    dem = write_raster(tmp_path / "a.tif", 100 + np.hypot(row - 20, column - 20).astype("f4"))
    assert (
        cells(run(dem, sink_depth="1m", outlet=at(18, 23), snap="0m")) == 41 * 41 - 1
    )  # the spill
    rim = run(dem, sink_depth="1m")
    assert cells(rim) + cells(rim, "noncontributing_km2") == 41 * 41
    assert "mostly_noncontributing" in codes(rim)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(["fill", "breach"]))
def test_on_noise_with_holes_all_basins_tile_the_land_with_valid_polygons(
    tmp_path_factory, seed, how
):
    random = np.random.default_rng(seed)
    z = random.integers(0, 6, (11, 12)).astype("f4")
    z[2:-2, 2:-2][random.random((7, 8)) < 0.1] = np.nan
    dem = write_raster(tmp_path_factory.mktemp("noise") / "a.tif", z)
    result = run(dem, conditioning=how, all_basins="0.5cells", subbasins="confluences")
    for layer in (result.basins, result.isochrone_bands, result.subbasins):
        assert layer.is_valid.all()
        assert layer.union_all().area == layer.area.sum() == z.size * 100
        np.testing.assert_allclose(layer.area_km2, layer.area / 100 * CELL_KM2, rtol=1e-5)
    assert (result.streams.length_m > 0).all()
    assert result.isochrones.is_valid.all()


def directions(tmp_path):
    """A DEM, its own result, and its directions in ESRI codes."""
    dem = write_raster(tmp_path / "a.tif", hills(40))
    everything = run(dem, all_basins="0.5cells")
    return dem, everything, everything.grids.flow_direction.to_numpy()


@pytest.mark.parametrize("coding", ["esri", "taudem"])
def test_ready_directions_give_the_same_basin(coding, tmp_path):
    dem, own, esri = directions(tmp_path)
    values = esri if coding == "esri" else (8 - np.log2(esri).astype("i2")) % 8 + 1
    result = run(dem, flow_direction=write_raster(tmp_path / "d8.tif", values))
    for name in ("area_km2", "tc_min", "stream_length_km"):
        assert result.basins[name][0] == pytest.approx(own.basins[name][0])


def test_directions_with_a_loop_another_grid_or_other_codes_are_refused_and_pits_reported(tmp_path):
    dem, _, esri = directions(tmp_path)
    looped, pit = esri.copy(), esri.copy()
    looped[10, 10:12], pit[10, 10] = (1, 16), 0
    backwards = np.where(esri < 16, esri * 16, esri // 16)
    for cause, values in (
        ("loop at row 10", looped),
        ("not on the DEM's grid", esri[5:]),
        ("uphill", backwards),
        ("not D8", esri * 3),
    ):
        with pytest.raises(GeohydroError, match=rf"d8\.tif: .*{cause}"):
            run(dem, flow_direction=write_raster(tmp_path / "d8.tif", values))
    assert "unresolved_pits" in codes(
        run(dem, flow_direction=write_raster(tmp_path / "d8.tif", pit))
    )


def test_pysheds_keeps_zero_as_a_height_and_leaves_numpy_as_it_was(tmp_path):
    z, had_in1d = hills(), hasattr(np, "in1d")
    z = (z - z[40, 40]).round()
    z[:6, :6] = np.nan
    dem = write_raster(tmp_path / "a.tif", z)
    ours, theirs = run(dem), run(dem, engine="pysheds")
    assert cells(theirs) == pytest.approx(cells(ours), rel=0.02)
    assert "unresolved_pits" not in codes(theirs)
    assert hasattr(np, "in1d") == had_in1d
