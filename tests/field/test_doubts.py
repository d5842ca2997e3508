"""Real basins draw a serious warning only where something is wrong."""

import tomllib

import pytest

from tests.field.test_basins import DEGREES, SHOAL, TUJUNGA
from tests.synthetic import run

SOUND_FLOOD_BASINS = (
    *("brompton", "eden", "ganspoel", "heulengracht", "huagrahuma", "hubbard_w3", "hubbard_w7"),
    *("posina", "treynor", "wicheon", "youwuzhen"),
)


def serious(result):
    return result.warnings.query("severity == 'serious'")


def flood_basin(field_data, name, **settings):
    folder = field_data / "floods" / name
    project = tomllib.loads((folder / "basin.toml").read_text("utf-8"))
    return run(folder / "dem.tif", outlet=project["outlet"], snap=project.get("snap"), **settings)


@pytest.mark.parametrize("name", SOUND_FLOOD_BASINS)
def test_a_sound_gauged_basin_has_no_serious_warning(name, field_data):
    assert serious(flood_basin(field_data, name)).empty


@pytest.mark.parametrize(
    ("dem", "settings"),
    [
        ("shoal_creek/dem.tif", {"outlet": SHOAL, **DEGREES}),
        ("bigtujunga/dem.tif", {"outlet": TUJUNGA, **DEGREES}),
        ("coweeta/dem.tif", {"outlet": (1133998, 1408721)}),
        ("awkward/coast.tif", {}),
    ],
)
def test_clipped_divides_margins_and_coasts_are_not_serious(dem, settings, field_data):
    assert serious(run(field_data / dem, **settings)).empty


def test_ash_creek_leaks_and_a_boundary_brings_it_near_its_published_area(field_data):
    assert serious(flood_basin(field_data, "ash_creek")).code.tolist() == ["clipped_dem_leaks"]
    held = flood_basin(field_data, "ash_creek", boundary="data")
    assert held.basins.area_km2[0] == pytest.approx(17.9, rel=0.04)
    assert serious(held).empty


def test_only_the_zion_basin_that_is_cut_off_is_serious_and_marked(field_run):
    outlets = [(-113.151056, 37.237205), (-112.978551, 37.209705)]
    result = field_run("zion_cut", "zion/dem.tif", outlet=outlets, **DEGREES)
    assert serious(result)[["basin_id", "code"]].to_numpy().tolist() == [[2, "edge_contact"]]
    assert set(result.edge_cuts.basin_id) == {2}


def test_robit_hangs_on_a_tie_until_its_streams_are_burnt(field_data):
    robit = {"dem": field_data / "robit/dem", "outlets": field_data / "robit/outlet.shp"}
    assert serious(run(**robit)).code.tolist() == ["tied_passes"]
    assert serious(run(**robit, burn=field_data / "robit/mapped_streams.shp")).empty
