"""Synthetic grids of rain, in the layouts of ERA5, ERA5-Land, IMERG, CHIRPS and CMIP."""

import datetime

import numpy as np
import pyproj
import pytest
import xarray as xr

from geohydro import GeohydroError
from geohydro._io.series.rain_grid import read_rain_grid
from geohydro._shared.errors import collect_warnings

DEGREES = pyproj.CRS("EPSG:4326")
HOURS = {"units": "hours since 2021-06-10", "calendar": "proleptic_gregorian"}
ERA5 = {"units": "m", "GRIB_stepType": "accum", "long_name": "Total precipitation"}
# The hours that end at 00:00 on 10 June and after: 60 mm in all, some of it across midnight.
STORM_MM = np.bincount([13, 14, 15, 23, 24, 25, 26], [2, 6, 20, 3, 1, 22, 6], 48)
SINCE_MIDNIGHT_MM = np.concatenate([[0], STORM_MM[1:25].cumsum(), STORM_MM[25:].cumsum()])


def grid_file(folder, values, attrs, times=None, clock=HOURS, bounds=None, name="tp", **others):
    cube = np.multiply.outer(values, np.ones((2, 2)))
    times = np.arange(len(values)) if times is None else times
    dims = ("time", "lat", "lon")
    variables = {key: (dims, cube, own) for key, own in {name: attrs, **others}.items()}
    if bounds is not None:
        variables["time_bnds"], clock = (("time", "nv"), bounds), clock | {"bounds": "time_bnds"}
    coordinates = {"time": ("time", times, clock), "lat": [37.0, 36.0], "lon": [-85.0, -84.0]}
    xr.Dataset(variables, coordinates).to_netcdf(folder / "rain.nc")
    return str(folder / "rain.nc")


def read(path, variable=None, form=None):
    with collect_warnings() as warnings:
        grid = read_rain_grid(path, variable, DEGREES, form)
        _, (storm,), _ = grid.over(np.array([[-84.3, 36.5]]), DEGREES)
    return grid.start, storm, {warning.code: warning.severity for warning in warnings}


def test_era5s_hourly_sums_are_depths(tmp_path):
    _, storm, warnings = read(grid_file(tmp_path, STORM_MM / 1000, ERA5))
    assert (storm.depths_mm(3600), warnings) == (pytest.approx(STORM_MM), {})


@pytest.mark.parametrize("attrs", [ERA5, {"units": "m"}])
def test_era5_lands_sums_restart_after_midnight(tmp_path, attrs):
    packed_mm = SINCE_MIDNIGHT_MM + np.random.default_rng(1).uniform(-0.002, 0.002, 48)
    _, storm, warnings = read(grid_file(tmp_path, packed_mm / 1000, attrs))
    assert storm.depths_mm(3600) == pytest.approx(STORM_MM, abs=0.005)
    assert warnings == {"rain_running_total": "note"}


def test_a_slight_dip_does_not_hide_a_running_total(tmp_path):
    dipped_mm = SINCE_MIDNIGHT_MM - 0.1 * (np.arange(48) == 18)
    assert read(grid_file(tmp_path, dipped_mm / 1000, ERA5))[1].depth_mm == pytest.approx(60)


def test_era5_lands_first_value_is_the_rain_of_the_day_before(tmp_path):
    _, storm, warnings = read(grid_file(tmp_path, SINCE_MIDNIGHT_MM[24:] / 1000, ERA5))
    assert (storm.depth_mm, "rain_before_start" in warnings) == (pytest.approx(28), True)
    path = grid_file(tmp_path, SINCE_MIDNIGHT_MM[25:] / 1000, ERA5, np.arange(25, 48))
    assert read(path)[1].depth_mm == pytest.approx(28)


def test_every_third_hour_is_whole_in_era5_land_but_not_in_era5(tmp_path):
    times = np.arange(0, 48, 3)
    _, storm, warnings = read(grid_file(tmp_path, SINCE_MIDNIGHT_MM[times] / 1000, ERA5, times))
    assert (storm.depth_mm, "rain_gap" in warnings) == (pytest.approx(60), False)
    path = grid_file(tmp_path, STORM_MM[times] / 1000, ERA5, times)
    assert read(path)[2] == {"rain_gap": "serious"}
    assert read(path, form="depth")[2] == {}
    late = times + 2
    path = grid_file(tmp_path, SINCE_MIDNIGHT_MM[late] / 1000, ERA5, late)
    assert read(path)[2]["rain_gap"] == "serious"


def test_time_between_a_grids_bounds_is_serious(tmp_path):
    path = grid_file(tmp_path, [5, 2], {"units": "mm"}, [3, 6], bounds=[[2, 3], [5, 6]])
    assert read(path)[2] == {"rain_gap": "serious"}


def test_sums_whose_bounds_share_a_start_are_a_running_total(tmp_path):
    path = grid_file(tmp_path, [5, 7], {"units": "mm"}, [1, 2], bounds=[[0, 1], [0, 2]])
    assert read(path)[1].depths_mm(3600).tolist() == [5, 2]


def test_a_grids_date_means_that_day(tmp_path):
    days = {"units": "days since 2021-06-09"}
    path = grid_file(tmp_path, [0, 60, 0], {"units": "mm/day"}, clock=days, name="precip")
    start, storm, _ = read(path)
    assert start == datetime.datetime(2021, 6, 9)
    assert storm.depths_mm(86400) == pytest.approx([0, 60, 0])


def test_imergs_julian_calendar_keeps_its_dates(tmp_path):
    clock = {"units": "seconds since 1980-01-06 00:00:00 UTC", "calendar": "julian"}
    start = datetime.datetime(2021, 6, 10)
    times = (start - datetime.datetime(1980, 1, 6)).total_seconds() + 1800 * np.arange(3)
    bounds, rate = np.column_stack([times, times + 1799]), {"units": "mm/hr"}
    path = grid_file(
        tmp_path, [4, 20, 0], rate, times, clock, bounds, "precipitation", randomError=rate
    )
    found, storm, warnings = read(path)
    assert (found, storm.depth_mm, warnings) == (start, pytest.approx(12), {})


@pytest.mark.parametrize(("year", "codes"), [(2021, []), (2020, ["calendar"])])
def test_a_year_of_365_days_has_no_gap_at_the_leap_day(tmp_path, year, codes):
    clock = {"units": f"days since {year}-02-27", "calendar": "noleap"}
    rates = np.array([10, 30, 20]) / 86400
    path = grid_file(tmp_path, rates, {"units": "kg m-2 s-1"}, clock=clock, name="pr")
    start, storm, warnings = read(path)
    assert (start, list(warnings)) == (datetime.datetime(year, 2, 27), codes)
    assert storm.depths_mm(86400) == pytest.approx([10, 30, 20])


def test_a_unit_alone_never_makes_a_variable_rain(tmp_path):
    path = grid_file(tmp_path, [3, 1], {"units": "mm", "long_name": "Evaporation"}, name="e")
    with pytest.raises(GeohydroError, match=r"--rain-variable\. It has e"):
        read(path)
    assert read(path, "e")[1].depth_mm == 4
