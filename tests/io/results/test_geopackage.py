"""What is written, that it opens again, and that a failed write harms nothing."""

import hashlib
import os
import pickle
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr

import geohydro
from geohydro import GeohydroError
from geohydro._io.results.schema import TABLES
from tests.synthetic import at, hills, run, valley, write_raster, write_shapes


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("result")
    names = ["<b>x</b> a'; -- =1+1", "Ωμέγα"]
    outlets = write_shapes(folder / "o.gpkg", shapely.points([at(79, 40), at(40, 40)]), name=names)
    dem = write_raster(folder / "dem.tif", hills())
    return run(dem, outlets=outlets, curve_number=80, storm="type1:4in", subbasins="outlets")


def query(path, sql):
    with closing(sqlite3.connect(path)) as db:
        return db.execute(sql).fetchall()


@pytest.mark.parametrize("rasters", ["gpkg", "tif", "none"])
def test_a_result_opens_as_it_was_written(rasters, result, tmp_path):
    file = "новый #1.gpkg" if os.name == "nt" else "новый #1?.gpkg"
    opened = geohydro.open_result(result.write(tmp_path / file, rasters=rasters))
    for name in TABLES.keys() - {"run"}:
        pd.testing.assert_frame_equal(getattr(opened, name), getattr(result, name), obj=name)
    assert opened.basins.name[0] == "<b>x</b> a'; -- =1+1"
    if rasters == "none":
        assert not opened.grids
    else:
        xr.testing.assert_allclose(opened.grids, result.grids, rtol=1e-12)
        assert opened.grids.travel_time.rio.crs == "EPSG:32614"
        assert opened.grids.travel_time.units == "min"
    assert len(list(tmp_path.iterdir())) == (6 if rasters == "tif" else 1)
    again = geohydro.open_result(opened.write(tmp_path / "again.gpkg"))
    assert again.floods.equals(result.floods)


@pytest.mark.parametrize("name", ["a'; --", "Done!", "100% #1 & [2]"])
def test_odd_names_of_folders_and_files_work(name, tmp_path):
    (tmp_path / "plain").mkdir()
    write_raster(tmp_path / "plain/dem.tif", valley())
    write_shapes(tmp_path / "plain/outlets.shp", [shapely.Point(at(29, 20))], id=[1])
    folder = (tmp_path / "plain").rename(tmp_path / name)
    for file in list(folder.iterdir()):
        file.rename(file.with_stem(name))
    dem, outlets, output = (folder / f"{name}.{suffix}" for suffix in ("tif", "shp", "gpkg"))
    run(dem, outlets=outlets, output=output, snap="0m")
    assert geohydro.open_result(output).grids.elevation.shape == (30, 41)


def test_a_result_can_be_pickled(result):
    assert pickle.loads(pickle.dumps(result)).grids.equals(result.grids)


def test_the_file_is_version_1_3_with_descriptions_styles_and_checksums(result, tmp_path):
    path = result.write(tmp_path / "a.gpkg")
    assert query(path, "PRAGMA user_version") == [(10300,)]
    assert query(path, "PRAGMA journal_mode") == [("delete",)]
    described = dict(
        query(
            path,
            "SELECT column_name, description FROM gpkg_data_columns WHERE table_name = 'floods'",
        )
    )
    assert described.keys() == set(result.floods)
    assert "m3/s" in described["peak_m3s"]
    styled = query(path, "SELECT f_table_name FROM layer_styles WHERE f_table_schema = ''")
    assert {("basins",), ("streams",), ("isochrone_bands",), ("outlets",)} <= set(styled)
    with open(result.settings.dem, "rb") as dem:  # noqa: PTH123
        digest = hashlib.sha256(dem.read()).hexdigest()
    assert dict(query(path, "SELECT key, value FROM run"))["sha256:dem"] == digest


def test_rasters_are_cropped_to_the_basin_and_masked_outside_it(tmp_path):
    z = np.hstack([valley(columns=21) + 50, valley()])
    z[:9, -9:] = np.nan
    result = run(write_raster(tmp_path / "dem.tif", z), output=tmp_path / "a.gpkg")
    for name in ("elevation", "flow_direction", "upstream_area", "travel_time"):
        with rasterio.open(f"GPKG:{result.path}:{name}") as raster:
            assert tuple(raster.bounds) == tuple(result.basins.total_bounds)
            assert raster.read(1, masked=True).count() * 100 == result.basins.area[0]
    assert result.grids.upstream_area.max() == pytest.approx(result.basins.area_km2[0])
    assert set(np.unique(result.grids.flow_direction)) <= {-1, 1, 2, 4, 8, 16, 32, 64, 128}


def test_a_raster_of_many_tiles_stores_those_with_data_and_opens_whole(tmp_path):
    z = valley(600, 601)
    z[np.abs(np.arange(601) - 300) > 300 - np.arange(600)[:, None] * 0.49] = np.nan  # a wedge
    made = run(write_raster(tmp_path / "dem.tif", z), output=tmp_path / "wedge.gpkg")
    with closing(sqlite3.connect(made.path)) as db:
        assert db.execute("SELECT count(*) FROM elevation").fetchone() == (3 + 2 + 2,)
    for name, grid in geohydro.open_result(made.path).grids.items():
        np.testing.assert_array_equal(grid, made.grids[name])


def test_a_row_of_tiles_with_an_empty_one_in_its_middle_is_stored_in_place(tmp_path):
    z = valley(400, 800)
    z[:300, 200:600] = np.nan  # which leaves the shape of a U
    dem = write_raster(tmp_path / "dem.tif", z)
    made = run(dem, boundary="data", output=tmp_path / "u.gpkg")
    with closing(sqlite3.connect(made.path)) as db:
        assert db.execute("SELECT count(*) FROM elevation").fetchone() == (3 + 4,)
    np.testing.assert_array_equal(geohydro.open_result(made.path).grids.elevation, z)


def test_the_stored_settings_repeat_the_run_from_anywhere(result, tmp_path):
    (tmp_path / "again.toml").write_text(result.run.set_index("key").value["settings"], "utf-8")
    assert run(tmp_path / "again.toml").hydrographs.equals(result.hydrographs)
    origins = result.parameters.set_index("name").origin
    assert (origins["curve_number"], origins["channel_n"]) == ("given", "default")
    assert len(origins["step"]) == 2


def test_an_output_that_exists_is_read_only_or_is_an_input_is_left_whole(result, tmp_path):
    path = result.write(tmp_path / "a.gpkg")
    before = path.read_bytes()
    with pytest.raises(GeohydroError, match="overwrite=True"):
        result.write(path)
    with pytest.raises(GeohydroError, match="also an input"):
        run(result.settings.dem, outlets=f"{path}:outlets", output=path, overwrite=True)
    path.chmod(0o444)
    with pytest.raises(GeohydroError, match="read-only"):
        result.write(path, overwrite=True)
    assert path.read_bytes() == before


@pytest.mark.posix_only("Windows lets no open file be replaced")
def test_a_file_that_is_open_with_a_write_ahead_log_is_replaced_cleanly(result, tmp_path):
    path = result.write(tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as qgis:
        qgis.executescript("PRAGMA journal_mode = WAL; UPDATE floods SET peak_m3s = -1;")
        result.write(path, overwrite=True)
        assert geohydro.open_result(path).floods.equals(result.floods)
    assert query(path, "PRAGMA integrity_check") == [("ok",)]
    assert geohydro.open_result(path).floods.equals(result.floods)


FULL_DISK = """
import resource, signal, sys, geohydro
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
result = geohydro.open_result(sys.argv[1])
size = result.path.stat().st_size
for share in (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9):
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(size * share), -1))
    try:
        result.write(result.path, overwrite=True)
    except geohydro.GeohydroError as error:
        print("refused" if "could not be written" in str(error) else error)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_disk_that_fills_at_any_moment_leaves_the_earlier_result(result, tmp_path):
    path = result.write(tmp_path / "a.gpkg")
    before = path.read_bytes()
    done = subprocess.run([sys.executable, "-c", FULL_DISK, path], capture_output=True, text=True)
    assert done.stdout.split() == ["refused"] * 10, done.stderr
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_a_users_own_layer_of_culverts_is_not_taken_for_ours(result, tmp_path):
    path = result.write(tmp_path / "a.gpkg")
    result.outlets[["geometry"]].assign(material="steel").to_file(path, layer="culverts")
    assert geohydro.open_result(path).culverts.empty


def test_a_foreign_or_newer_file_is_refused_and_a_users_own_column_survives(result, tmp_path):
    with pytest.raises(GeohydroError, match="not a whole geohydro result"):
        geohydro.open_result(result.settings.outlets)
    path = result.write(tmp_path / "a.gpkg")
    with closing(sqlite3.connect(shutil.copy(path, tmp_path / "new.gpkg"))) as db:
        db.executescript("UPDATE run SET value = '99' WHERE key = 'format_version'")
    with pytest.raises(GeohydroError, match="Upgrade geohydro"):
        geohydro.open_result(tmp_path / "new.gpkg")
    with closing(sqlite3.connect(path)) as db:
        db.executescript("""ALTER TABLE floods ADD "my note" TEXT DEFAULT 'checked'""")
    copy = geohydro.open_result(path).write(tmp_path / "copy.gpkg")
    assert set(geohydro.open_result(copy).floods["my note"]) == {"checked"}
