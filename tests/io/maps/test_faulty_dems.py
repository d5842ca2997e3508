"""Synthetic DEMs with seams, false zeros, doubtful units, or in tiles."""

import zipfile

import numpy as np
import pytest
from affine import Affine

from geohydro import GeohydroError
from geohydro._io.results.checksums import checksums
from geohydro.terrain import CellGeometry, bridge_gaps, false_zeros
from tests.synthetic import CELL, NORTH, SCALE, WEST, at, codes, run, valley, write_raster

VALLEY_KM2 = 60 * 41 * (CELL / SCALE) ** 2 / 1e6
OUTLET = {"outlet": at(59, 20)}


def severity(result, code):
    return result.warnings.query("code == @code").severity.tolist()


@pytest.mark.parametrize("mark", [np.nan, 0])
@pytest.mark.parametrize(
    "where",
    [np.s_[30], np.s_[28:33], np.s_[:, 10], np.s_[5:, 19:22], np.s_[20:30, 14:27]],
    ids=["row", "rows", "column", "river", "lake"],
)
def test_water_crosses_a_seam_a_masked_river_or_a_lake_of_zeros(mark, where, tmp_path):
    z = valley()
    z[where] = mark
    result = run(write_raster(tmp_path / "a.tif", z), **OUTLET)
    assert result.basins.area_km2[0] == pytest.approx(VALLEY_KM2, rel=0.02)
    assert result.basins.relief_m[0] == pytest.approx(np.ptp(valley()), abs=2.1)
    assert codes(result) & {"dem_gaps", "dem_voids"}
    assert ("zero_heights" in codes(result)) == (mark == 0)


def test_crossing_seams_of_zeros_are_patched_before_resampling_can_blur_them(tmp_path):
    z = valley()
    z[31], z[:, 9] = 0, 0
    result = run(write_raster(tmp_path / "a.tif", z), resample="20m")
    assert result.basins.relief_m[0] == pytest.approx(np.ptp(valley()), rel=0.1)


def test_a_seam_does_not_lead_one_valley_into_the_next(tmp_path):
    z = np.hstack([valley(), valley() - 30])
    z[31, :41] += 0.5  # a low bank below the seam, which ponds the upper valley
    z[30] = np.nan
    result = run(write_raster(tmp_path / "a.tif", z), **OUTLET)
    assert result.basins.area_km2[0] == pytest.approx(VALLEY_KM2, rel=0.04)


def test_the_sea_a_low_shore_and_an_inlet_along_a_divide_are_left_alone():
    coast = np.maximum(valley() - 105, 0)
    coast[10:14, 18:23] = 0  # a lagoon, with a shore 1 m high
    coast[9, 18:23] = 1
    assert not len(false_zeros(coast))
    assert not len(false_zeros(valley() - 110))
    ridge = 200 - valley(sides=0.1, fall=0)
    ridge[:40, 19:22] = np.nan
    assert not len(bridge_gaps(ridge, CellGeometry.uniform(60, CELL))[1])


def test_a_wide_block_of_zeros_at_the_foot_of_a_basin_is_serious(tmp_path):
    z = valley(120)
    z[105:, 12:29] = 0
    z[-1, :12], z[-1, 29:] = 200, 200
    z[-1, 12:20], z[-1, 21:29] = 200, 200
    z[-1, 20] = 0
    assert severity(run(write_raster(tmp_path / "a.tif", z)), "zero_heights") == ["serious"]


def test_heights_in_decimetres_are_serious_until_their_unit_is_given(tmp_path):
    dem = write_raster(tmp_path / "a.tif", valley(sides=0.3) * 10 - 900)
    assert severity(run(dem), "heights_implausible") == ["serious"]
    assert "heights_implausible" not in codes(run(dem, z_unit="dm"))
    assert severity(run(dem, z_unit="m"), "heights_implausible") == ["caution"]


def test_a_plain_in_texas_above_every_peak_there_is_in_feet(tmp_path):
    dem = write_raster(tmp_path / "a.tif", valley() + 2500)
    assert severity(run(dem), "heights_implausible") == ["serious"]
    andes = write_raster(tmp_path / "b.tif", valley() + 2500, crs="EPSG:32718")
    assert "heights_implausible" not in codes(run(andes))


def test_a_scale_on_floats_is_serious_and_can_be_replaced(tmp_path):
    dem = write_raster(tmp_path / "a.tif", valley(), scales=0.1)
    assert severity(run(dem), "scale_on_floats") == ["serious"]
    mended = run(dem, z_scale=1)
    assert "scale_on_floats" not in codes(mended)
    assert mended.basins.relief_m[0] == pytest.approx(np.ptp(valley()))


def test_an_all_flat_dem_is_serious(tmp_path):
    flat = write_raster(tmp_path / "a.tif", np.full((40, 40), 12, "f4"))
    assert severity(run(flat), "flat_basin") == ["serious"]


@pytest.mark.parametrize(("zunits", "metres"), [("FEET", 0.3048), ("NO", 1), ("100", 0.01)])
def test_an_old_prj_gives_the_unit_of_the_heights(zunits, metres, tmp_path):
    dem = write_raster(tmp_path / "a.asc", valley(), driver="AAIGrid")
    (tmp_path / "a.prj").write_text(
        "Projection    UTM\nZone          14\nDatum         WGS84\nSpheroid      WGS84\n"
        f"Units         METERS\nZunits        {zunits}\nParameters\n"
    )
    assert run(dem).basins.relief_m[0] == pytest.approx(np.ptp(valley()) * metres, rel=1e-4)


@pytest.fixture
def tiles(tmp_path):
    """Two tiles that overlap by two rows, in which the second has no data."""
    (folder := tmp_path / "tiles").mkdir()
    south = valley()[28:]
    south[:2] = -1
    place = Affine(CELL, 0, WEST, 0, -CELL, NORTH - 28 * CELL)
    return [
        write_raster(folder / "n.tif", valley()[:30]),
        write_raster(folder / "s.tif", south, transform=place, nodata=-1),
    ]


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, f"in side/{file.name}")
    return path


def test_tiles_in_a_folder_a_zip_or_a_list_are_one_dem(tiles, tmp_path, cli):
    (tmp_path / "list.txt").write_text("tiles/s.tif\ntiles/n.tif\n")
    (tmp_path / "p.toml").write_text('dem = ["tiles/n.tif", "tiles/s.tif"]')
    sources = [tiles, tiles[0].parent, zipped(tmp_path / "a.zip", tiles)]
    for source in (*sources, tmp_path / "list.txt", tmp_path / "p.toml"):
        result = run(source, **OUTLET)
        assert result.basins.area_km2[0] == pytest.approx(VALLEY_KM2, rel=1e-4)
        assert not codes(result) & {"dem_gaps", "dem_voids"}
    assert "0.2462 km²" in cli("run", *tiles, "-o", tmp_path / "a.gpkg").out


def test_a_changed_tile_changes_the_checksums(tiles, tmp_path):
    (tmp_path / "list.txt").write_text("tiles/s.tif\ntiles/n.tif\n")
    sources = {"a": str(tmp_path / "list.txt"), "b": "|".join(map(str, tiles))}
    before = [checksums({name: source}) for name, source in sources.items()]
    write_raster(tiles[1], valley())
    assert not any(checksums({name: source}) in before for name, source in sources.items())


def test_rasters_that_are_not_tiles_of_one_map_are_refused(tiles, tmp_path):
    shade = write_raster(tmp_path / "shade.tif", valley()[:30])
    archive = zipped(tmp_path / "a.zip", [tiles[0], shade])
    with pytest.raises(GeohydroError, match=r"same ground.*like a\.zip:n\.tif"):
        run(archive)
    assert run(f"{archive}:n.tif").basins.area_km2[0] == pytest.approx(VALLEY_KM2 / 2, rel=1e-4)
    for odd, cause in (({"cell": 5}, "cell size"), ({"crs": "EPSG:32615"}, "CRS")):
        with pytest.raises(GeohydroError, match=f"differ in their {cause}"):
            run([tiles[1], write_raster(tmp_path / "odd.tif", valley(), **odd)])
    (tmp_path / "empty").mkdir()
    with pytest.raises(GeohydroError, match="holds no raster"):
        run(tmp_path / "empty")
