"""Runs on windows, as a user meets them."""

import re

import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from geopandas.testing import assert_geodataframe_equal
from pandas.testing import assert_frame_equal

import geohydro
from geohydro import GeohydroError
from geohydro._batch import resume
from geohydro._batch.jobs import plan_jobs
from geohydro._batch.resume import settled
from geohydro._io.maps import tile_index, tiles
from geohydro._io.results import checksums
from geohydro._pipeline import memory
from geohydro._pipeline.windows import growth
from tests.pipeline.windows.landscapes import use_whole_grid, use_windows
from tests.synthetic import (
    CELL,
    NORTH,
    UTM,
    WEST,
    at,
    codes,
    hills,
    run,
    valley,
    write,
    write_raster,
    write_shapes,
)

FLOOD = {"curve_number": 75, "storm": "type2:100mm", "stream_threshold": "30cells", "snap": "20m"}


def both_ways(dem, **settings):
    """The result from windows, the stages that it told of, and the whole grid's result."""
    stages = []
    with pytest.MonkeyPatch.context() as patch:
        use_windows(patch)
        windowed = run(dem, progress=lambda *told: stages.append(told), **settings)
        use_whole_grid(patch)
        return windowed, stages, run(dem, **settings)


def valleys(count=8, rows=200):
    """Valleys side by side, each 25 cells wide, that fall to the south."""
    return np.tile(valley(rows, 25), count)


def write_tiles(folder, z, side=50):
    folder.mkdir()
    for row, column in np.ndindex(z.shape[0] // side, z.shape[1] // side):
        place = Affine(CELL, 0, WEST + column * side * CELL, 0, -CELL, NORTH - row * side * CELL)
        part = z[row * side :, column * side :][:side, :side]
        write_raster(folder / f"{row}_{column}.tif", part, transform=place)
    return folder


def vast_vrt(folder, corners, side=100_000):
    """10¹⁰ cells, with a copy of `a.tif`, of 80 × 80 cells, at each corner that is given."""
    sources = "".join(
        '<SimpleSource><SourceFilename relativeToVRT="1">a.tif</SourceFilename>'
        '<SrcRect xOff="0" yOff="0" xSize="80" ySize="80"/>'
        f'<DstRect xOff="{column}" yOff="{row}" xSize="80" ySize="80"/></SimpleSource>'
        for row, column in corners
    )
    return write(
        folder / "vast.vrt",
        f'<VRTDataset rasterXSize="{side}" rasterYSize="{side}"><SRS>{UTM}</SRS>'
        f"<GeoTransform>{WEST},1,0,{NORTH},0,-1</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><NoDataValue>-9999</NoDataValue>'
        f"{sources}</VRTRasterBand></VRTDataset>",
    )


def test_every_table_and_raster_is_that_of_the_whole_grid(tmp_path):
    dem = write_raster(tmp_path / "a.tif", np.tile(hills(40), 8))
    pond = write(tmp_path / "pond.csv", "stage_m,storage_m3,outflow_m3s\n0,0,0\n5,90000,5\n")
    outlets = [at(15, 20), at(30, 300), at(36, 20)]  # The first lies in the last one's basin.
    x, y = at(20, 300)
    windowed, stages, whole = both_ways(
        dem, outlet=outlets, reservoir=f"{x},{y}:{pond}", **FLOOD | {"snap": "50m"}
    )
    assert len(windowed.subbasins.query("basin_id == 3")) == 2
    for name, expected in whole._contents.tables.items():
        is_equal = assert_geodataframe_equal if "geometry" in expected else assert_frame_equal
        if name != "warnings":
            is_equal(windowed._contents.tables[name], expected)
    assert codes(windowed) == codes(whole)
    assert windowed.grids.equals(whole.grids)
    assert any(stage.startswith("Routing the flow in") for stage, _ in stages)
    assert (np.diff([share for _, share in stages]) >= 0).all()


def test_a_pit_at_the_edge_of_a_window_that_spills_into_the_basin_is_not_lost(tmp_path):
    z = valleys()
    z[5:150, 87] = z[150, 87] - 3  # a deep, level ditch
    z[150:153, 75:100] = np.maximum(z[150:153, 75:100], z[150, 87] + 1)  # and a road across it
    windowed, _, whole = both_ways(
        write_raster(tmp_path / "a.tif", z), outlet=at(156, 87), snap="0m"
    )
    assert windowed.basins.area_km2[0] == whole.basins.area_km2[0]
    assert windowed.basins.area_km2[0] == pytest.approx(25 * 157 * CELL**2 / 1e6, rel=0.03)


def test_a_dam_far_below_a_window_still_floods_its_outlet(tmp_path):
    z = valley(400, 200, fall=0.002)
    z[380] = np.maximum(z[380], z[20, 100] + 0.1)
    windowed, _, whole = both_ways(
        write_raster(tmp_path / "a.tif", z), outlet=at(20, 100), snap="0m"
    )
    assert np.nanmin(windowed.grids.elevation) == z[380, 100] == np.nanmin(whole.grids.elevation)


@pytest.mark.parametrize(("dam_row", "is_seen"), [(100, True), (380, False)])
def test_in_a_vast_grid_water_is_followed_for_four_reaches(dam_row, is_seen, tmp_path, monkeypatch):
    for name, value in {
        "_MOST_FOLLOWED_THROUGH_CELLS": 0,
        "_REACH_CELLS": 40,
        "_REACH_M": 0,
    }.items():
        monkeypatch.setattr(growth, name, value)
    use_windows(monkeypatch)
    z = valley(400, 200, fall=0.002)
    z[dam_row] = np.maximum(z[dam_row], z[20, 100] + 0.1)
    result = run(write_raster(tmp_path / "a.tif", z), outlet=at(20, 100), snap="0m")
    assert np.nanmin(result.grids.elevation) == z[dam_row if is_seen else 20, 100]


def test_water_does_not_escape_along_a_seam_between_tiles(tmp_path):
    z = valley(400, 200, fall=0.002)
    z[380] = np.maximum(z[380], z[20, 100] + 0.1)
    z[200:202] = np.nan
    windowed, _, whole = both_ways(
        write_raster(tmp_path / "a.tif", z), outlet=at(20, 100), snap="0m"
    )
    assert np.nanmin(windowed.grids.elevation) == z[380, 100] == np.nanmin(whole.grids.elevation)


def test_a_river_that_passes_the_outlet_from_beyond_the_window_draws_its_warning(tmp_path):
    z = valley(600, 100)
    z[560:, :44] += np.abs(np.arange(40) - 20)[:, None].astype("f4")  # a side valley
    dem = write_raster(tmp_path / "a.tif", z)
    windowed, _, whole = both_ways(dem, outlet=at(580, 44), snap="80m", stream_threshold="50cells")
    assert windowed.basins.area_km2[0] == whole.basins.area_km2[0] < 0.2
    message = windowed.warnings.set_index("code").message["ambiguous_snap"]
    assert "one that drains at least" in message


def test_outlets_far_apart_in_ten_billion_cells_cost_what_their_basins_do(tmp_path):
    write_raster(tmp_path / "a.tif", hills(80) / 10, cell=1)
    corners = (1000, 2000), (90_000, 70_000)
    points = [at(row + 79, column + 40, cell=1) for row, column in corners]
    result = run(vast_vrt(tmp_path, corners), outlet=points, snap="10m", max_memory="1GB")
    alone = run(tmp_path / "a.tif", outlet=at(79, 40, cell=1), snap="10m")
    assert list(result.basins.area) == [alone.basins.area[0]] * 2
    assert "rasters_left_out" in codes(result)
    assert not result.grids.data_vars


def test_an_outlet_where_a_mosaic_has_no_tile_is_refused(tmp_path):
    write_raster(tmp_path / "a.tif", hills(80), cell=1)
    with pytest.raises(GeohydroError, match="has no data there"):
        run(vast_vrt(tmp_path, [(0, 0)]), outlet=at(50_000, 50_000, cell=1))


def test_a_boundary_in_a_vast_mosaic_needs_only_its_own_window(tmp_path):
    write_raster(tmp_path / "a.tif", hills(80) / 10, cell=1)
    box = shapely.box(WEST + 5010, NORTH - 5070, WEST + 5070, NORTH - 5010)
    boundary = write_shapes(tmp_path / "site.gpkg", [box])
    assert run(vast_vrt(tmp_path, [(5000, 5000)]), boundary=boundary).basins.area[0] == 3600


def test_a_basin_too_large_is_refused_early_with_cells_that_would_fit(tmp_path, monkeypatch):
    monkeypatch.setattr(growth, "FIRST_REACH_CELLS", 30)
    dem, stages = write_raster(tmp_path / "a.tif", valley(1200, 1201)), []
    limit = f"{(memory._IMPORTS_BYTES + 5e6) / 1e9}GB"
    settings = {"outlet": at(1190, 600), "max_memory": limit, "snap": "100m"}
    with pytest.raises(GeohydroError, match=r"spans some 1,2\d\d × 1,2\d\d cells") as refusal:
        run(dem, progress=lambda stage, _: stages.append(stage), **settings)
    routed = [re.fullmatch(r"Routing the flow in (\d+) × (\d+) cells", stage) for stage in stages]
    assert max(int(size[1]) * int(size[2]) for size in routed if size) < 1200**2 / 5
    advised = re.search(r'resample="(\d+m)"', str(refusal.value))[1]
    assert run(dem, resample=advised, **settings).basins.area_km2[0] == pytest.approx(143, rel=0.02)


def test_a_batch_resumes_by_the_tiles_that_each_job_read(tmp_path):
    z = valleys(count=80, rows=50)
    folder = write_tiles(tmp_path / "tiles", np.tile(z, (1, 2)), side=50)
    rows = [
        f"{name},tiles,{x},{y}" for name, (x, y) in (("west", at(40, 12)), ("east", at(40, 3987)))
    ]
    table = write(tmp_path / "jobs.csv", "\n".join(["name,dem,x,y", *rows]))

    jobs, _ = plan_jobs([table], tmp_path / "out", {"snap": "0m", "rasters": "none"})
    for job in jobs:
        run(job.settings)
    read = {
        key for key in geohydro.open_result(tmp_path / "out/west.gpkg").run.key if ".tif" in key
    }
    assert "sha256:dem:0_0.tif" in read
    assert len(read) < 20
    for name, expected in (("0_40", "skipped"), ("0_0", None)):
        with rasterio.open(folder / f"{name}.tif", "r+") as tile:
            tile.write(tile.read(1) + np.float32(0.01), 1)
        assert [record and record.status for record in settled(jobs)] == [expected, "skipped"]


def test_of_a_large_file_the_cells_that_were_read_are_summed(tmp_path, monkeypatch):
    monkeypatch.setattr(checksums, "_LARGE_BYTES", 1000)
    use_windows(monkeypatch)
    z, dem = valleys(count=40), tmp_path / "a.tif"
    stored = checksums.stored_checksums(
        dict(run(write_raster(dem, z), outlet=at(20, 12)).run.values)
    )
    assert set(stored) == {"sha256:dem:cells read", "dem_parts"}
    for cell, is_same in (((20, 900), True), ((10, 12), False)):
        z[cell] += 1
        present = checksums.checksums(
            {"dem": str(write_raster(dem, z))}, checksums.parts_in(stored)
        )
        assert (present == stored) is is_same


def test_the_headers_of_many_tiles_are_read_once_and_again_when_one_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(tile_index, "_FEWEST_REMEMBERED", 2)
    opened, header = [], tiles._tile
    monkeypatch.setattr(tiles, "_tile", lambda *names: opened.append(names) or header(*names))
    folder = write_tiles(tmp_path / "tiles", valley(100, 100))
    for _ in range(2):
        tile_index._kept_mosaic.cache_clear()  # as in a new process
        run(folder)
        assert len(opened) == 4
    write_raster(folder / "0_0.tif", valley(50, 50), cell=5)
    with pytest.raises(GeohydroError, match="differ in their cell size"):
        run(folder)


def test_tiles_are_listed_once_for_a_run_and_once_for_resuming_a_batch(tmp_path, monkeypatch):
    use_windows(monkeypatch)
    folder, listed = write_tiles(tmp_path / "tiles", valleys(count=40, rows=50)), []
    monkeypatch.setattr(tile_index, "tiles_of", lambda s: listed.append(s) or tiles.tiles_of(s))
    monkeypatch.setattr(resume, "thread_count", lambda: 1)
    rows = ["tiles,{},{}".format(*at(20, column)) for column in (12, 312, 612)]
    table = write(tmp_path / "jobs.csv", "\n".join(["dem,x,y", *rows]))
    jobs, _ = plan_jobs([table], tmp_path / "out", {"snap": "0m", "rasters": "none"})
    for job in jobs:
        run(job.settings)
    assert listed == [str(folder)] * 3
    assert [record.status for record in settled(jobs)] == ["skipped"] * 3
    assert len(listed) == 4
