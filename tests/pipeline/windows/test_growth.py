"""How few cells are read and routed on the way to a basin."""

import math
import re

import numpy as np
import pytest

from geohydro._io.maps.dem import DemOptions, dem_reader, open_dem
from geohydro._pipeline import memory
from geohydro.terrain import CellGeometry, RoutedWindow, WholeGrid, route_flow
from tests.pipeline.windows.landscapes import use_windows
from tests.synthetic import CELL, at, run, valley, write_raster


def windows_of(z, outlet, folder, first_reach_cells=40):
    """The basin's cells, and the cells of each window that was sampled and of each routed."""
    stages = []
    with pytest.MonkeyPatch.context() as patch:
        use_windows(patch, first_reach_cells)
        dem = write_raster(folder / "dem.tif", z.astype(np.float32))
        result = run(dem, outlet=at(*outlet), snap="0m", progress=lambda s, _: stages.append(s))

    def cells(stage):
        sizes = re.findall(rf"{stage} in ([\d,]+) × ([\d,]+)", "\n".join(stages))
        return [math.prod(int(side.replace(",", "")) for side in size) for size in sizes]

    return result.basins.area[0] / CELL**2, cells("extent"), cells("Routing the flow")


def valley_in_a_hill(head_row, shape, half_width=100):
    """It falls south from its head, down the middle column. All other land falls away from it."""
    row, column = np.indices(shape)
    across = half_width - np.abs(np.abs(column - shape[1] // 2) - half_width)
    return 500 + 0.3 * across - 0.02 * np.abs(row - head_row)


def test_the_second_window_is_the_last_and_holds_little_but_the_basin(tmp_path):
    basin, _, routed = windows_of(valley_in_a_hill(120, (900, 900)), (450, 450), tmp_path)
    assert basin == pytest.approx(330 * 200, rel=0.02)
    assert len(routed) == 2
    assert routed[-1] < 1.5 * basin


def valley_beside_a_river(bank):
    """Only a bank of one cell, in this column, keeps the river out of the valley at row 1,190."""
    z = valley_in_a_hill(1000, (1400, 700))
    row, column = np.indices(z.shape)
    bed = z[1190, 350] + 12 + 0.01 * (1190 - row) + 0.01 * (bank - column)
    # The river comes from the north on an embankment, turns towards the outlet, and turns south.
    reaches = np.s_[:1196, 100:112], np.s_[1184:1196, 100:bank], np.s_[1184:, bank - 12 : bank]
    for part in np.s_[:1208, 88:124], np.s_[1172:1208, 88:bank], np.s_[1172:, 297 : bank + 1]:
        z[part] = bed[part] + 30
    for part in reaches:
        z[part] = bed[part]
    return z


@pytest.mark.parametrize("bank", [321, 322])  # A sample may hit one of these, but not both.
def test_a_river_behind_a_bank_too_thin_for_the_sample_is_not_followed(bank, tmp_path):
    z = valley_beside_a_river(bank)
    basin, sampled, _ = windows_of(z, (1220, 350), tmp_path, 120)
    assert basin < 220 * 200
    assert 0 < max(sampled) < z.size / 2


@pytest.mark.parametrize("bank", [321, 322])
def test_a_sample_that_strays_up_a_river_does_not_get_a_small_basin_refused(
    bank, tmp_path, monkeypatch
):
    """The bank lies beyond the first window, so nothing tells the sample that it is wrong."""
    use_windows(monkeypatch, 40)
    monkeypatch.setattr(memory, "_IMPORTS_BYTES", 0)
    dem = write_raster(tmp_path / "dem.tif", valley_beside_a_river(bank).astype(np.float32))
    result = run(dem, outlet=at(1270, 350), snap="0m", max_memory="7MB")
    assert result.basins.area[0] / CELL**2 < 270 * 200


def test_a_lake_below_the_outlet_is_taken_in_at_one_step(tmp_path):
    z = valley_in_a_hill(120, (700, 900))
    z[560, 350:550] = np.maximum(z[560, 350:550], z[450, 450] + 0.1)
    assert len(windows_of(z, (450, 450), tmp_path)[2]) == 3


def test_ground_that_was_only_scouted_is_left_out_of_the_checksums(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", valley(200, 200))
    with dem_reader(open_dem(dem, DemOptions())) as reader:
        reader.dem(np.s_[50:60, 70:90])
        reader.overview(np.s_[10:190, 10:190], 4)
        assert reader.parts_read() == [(*at(59.5, 69.5), *at(49.5, 89.5))]


@pytest.mark.parametrize(("rival", "top"), [(None, None), ((45, 30), None), ((45, 50), 0)])
def test_a_window_grows_towards_a_rival_stream_that_is_fed_from_beyond_it(rival, top):
    """The basin is a hillside's row of cells. The river in column 50 comes from the north."""
    z, window = valley(200, 101, fall=0.002), np.s_[20:80, 0:101]
    drainage = route_flow(z[window], CellGeometry.uniform(60, CELL))
    routed = RoutedWindow(
        window=window, heights_m=z[window], surface_m=z[window], drainage=drainage
    )
    outlets = np.array([40 * 101 + 30])
    rivals = np.array([rival[0] * 101 + rival[1]] if rival else [], np.int64)
    wanted = WholeGrid(z.shape, lambda part: z[part]).window_needed(routed, outlets, rivals)
    assert wanted == (None if top is None else np.s_[top:80, 0:101])
