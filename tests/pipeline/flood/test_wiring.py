"""From the settings to one runoff or peak, for every method, against a figure worked out here.

Values are typed in other units than the methods take, so that a missed conversion shows.
"""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from geohydro._settings.methods import METHODS
from tests.synthetic import SCALE, at, hills, plane, run, write_raster

INCH_MM, CFS = 25.4, 0.3048**3
# One column of the plane drains to the outlet: a strip 50 cells long and one cell wide.
STRIP_M, STRIP_M2 = 500 / SCALE, 5000 / SCALE**2


@pytest.fixture
def strip(tmp_path):
    dem = write_raster(tmp_path / "strip.tif", plane())
    return lambda **settings: run(dem, **{"outlet": at(49, 2), "snap": "0m"} | settings)


def taken_in_an_hour_mm(rain_mm_h, capacity, depth):
    """Steady rain soaks in whole until the ponded law's capacity at that depth falls to it."""
    equivalent_h = brentq(lambda hours: capacity(hours) - rain_mm_h, 1e-9, 10)
    ponding_h = depth(equivalent_h) / rain_mm_h
    return depth(equivalent_h + 1 - ponding_h)


# The settings, and the runoff of 4 in of rain in an hour.
RAIN_MM = 4 * INCH_MM
LOSSES = {
    "scs": ({"curve_number": 80}, 2.04 * INCH_MM),  # TR-55, table 2-1
    "scs-lumped": ({"curve_number": 65}, 1.03 * INCH_MM),
    "green-ampt": (
        {
            "conductivity": "0.325cm/h",
            "conductivity_factor": 2,
            "suction": "16.7cm",
            "moisture_deficit": 0.34,
        },
        # F solves F − Fp − ψΔθ ln((F + ψΔθ) / (Fp + ψΔθ)) = K (t − tp), with Fp = 3.88 mm.
        RAIN_MM
        - brentq(
            lambda f: f - 3.88 - 56.78 * math.log((f + 56.78) / 60.66) - 6.5 * (1 - 3.88 / RAIN_MM),
            4,
            100,
        ),
    ),
    "horton": (
        {"horton_initial": "3in/h", "horton_final": "1cm/h", "horton_decay": "0.05/min"},
        RAIN_MM - (10 + (76.2 - 10) * (1 - math.exp(-3)) / 3),
    ),
    "philip": (
        {"sorptivity": "1in", "conductivity": "0.4cm/h"},
        RAIN_MM
        - taken_in_an_hour_mm(
            RAIN_MM, lambda t: 12.7 / t**0.5 + 4, lambda t: 25.4 * t**0.5 + 4 * t
        ),
    ),
    "kostiakov": (
        {"kostiakov_rate": "2cm/h", "kostiakov_exponent": 0.4},
        RAIN_MM - taken_in_an_hour_mm(RAIN_MM, lambda t: 20 * t**-0.4, lambda t: 20 * t**0.6 / 0.6),
    ),
    "phi": ({"loss_rate": "1.5in/h"}, 2.5 * INCH_MM),
    # The first inch takes a quarter of the hour, and the rest of the hour loses 0.6 in.
    "initial-constant": ({"initial_loss": "1in", "loss_rate": "0.8in/h"}, 2.4 * INCH_MM),
    "none": ({}, RAIN_MM),
}


@pytest.mark.parametrize("loss", METHODS["loss"])
def test_each_loss_leaves_the_runoff_of_its_equation(loss, strip):
    settings, runoff_mm = LOSSES[loss]
    flood = strip(loss=loss, storm="uniform:4in/1h", **settings).floods.iloc[0]
    assert flood.runoff_mm == pytest.approx(
        runoff_mm, abs=0.13
    )  # TR-55 prints hundredths of an inch


# 10 mm in one step of a minute, on a strip whose land arrives evenly over 50 minutes.
BURST = {"loss": "none", "storm": "uniform:10mm/1min", "step": "1min", "velocity": "1m/s"}
BURST_M3 = STRIP_M2 * 0.01


def test_the_time_area_method_spreads_a_burst_evenly_over_a_strips_tc(strip):
    flood = strip(**BURST, tc="50min", transform="time-area").floods.iloc[0]
    assert flood.peak_m3s == pytest.approx(BURST_M3 / 3000, rel=1e-4)


@pytest.mark.parametrize(
    ("storage", "storage_s"),
    [({"storage": "0.5h"}, 1800), ({"storage_ratio": 2}, 2 * 25.5 * 60)],
)
def test_modclarks_reservoir_fills_for_as_long_as_the_strip_feeds_it(storage, storage_s, strip):
    flood = strip(**BURST, tc="50min", transform="modclark", **storage).floods.iloc[0]
    assert flood.peak_m3s == pytest.approx(
        BURST_M3 / 3000 * -math.expm1(-3000 / storage_s), rel=0.01
    )


@pytest.mark.parametrize("factor", [484, 300])
def test_the_scs_peak_is_the_peak_rate_factor_times_area_and_depth_over_the_time_to_peak(
    factor, strip
):
    flood = strip(**BURST, tc="50min", transform="scs", peak_rate_factor=factor).floods.iloc[0]
    to_peak_min = 0.5 + 0.6 * 50
    peak_cfs = factor * (STRIP_M2 / 1609.344**2) * (10 / INCH_MM) / (to_peak_min / 60)
    assert flood.peak_m3s == pytest.approx(peak_cfs * CFS, rel=0.01)
    assert flood.peak_time_min == pytest.approx(to_peak_min, abs=1)


def test_the_giuh_peaks_as_rodriguez_iturbe_and_valdes_found(tmp_path):
    """Rosso's gamma curve was fitted to their qp = 0.364 R_L^0.43 V / L."""
    dem = write_raster(tmp_path / "dem.tif", hills(120))
    result = run(dem, **BURST | {"velocity": "0.2m/s"}, transform="giuh", stream_threshold="0.5ha")
    basin, length_m = result.basins.iloc[0], result.horton.mean_length_km.iloc[-1] * 1000
    peak_per_s = 0.364 * basin.length_ratio**0.43 * 0.2 / length_m
    assert result.floods.peak_m3s[0] == pytest.approx(basin.area_km2 * 1e4 * peak_per_s, rel=0.1)


def test_a_users_unit_hydrograph_in_cfs_per_inch_is_multiplied_by_the_inches(strip, tmp_path):
    peak_cfs = STRIP_M2 * 0.0254 / 1800 / CFS  # a triangle that holds an inch and lasts an hour
    table = tmp_path / "uh.csv"
    rows = "".join(f"{t},{peak_cfs * (1 - abs(t - 30) / 30)}\n" for t in range(0, 61, 10))
    table.write_text("time_min,discharge_cfs_per_in\n" + rows)
    own = {"unit_hydrograph": table, "unit_duration": "10min"}
    result = strip(loss="none", storm="uniform:2in/10min", step="10min", **own)
    assert result.floods.peak_m3s[0] == pytest.approx(2 * peak_cfs * CFS, rel=1e-3)
    assert "unit_hydrograph_rescaled" not in set(result.warnings.code)


@pytest.fixture
def through_a_reach(tmp_path):
    """Route the flood of a strip's paved upper half through its lower half, which sheds nothing.

    It gives the inflow, the outflow and the length of the reach, whose slope is 0.002.
    """
    dem = write_raster(tmp_path / "long.tif", plane(cell=100, slope=0.002), cell=100)
    numbers = np.repeat(np.array([100, 30], "u1"), 25)[:, None].repeat(5, axis=1)
    land = {
        "curve_number": write_raster(tmp_path / "cn.tif", numbers, cell=100),
        "outlet": [at(49, 2, 100), at(24, 2, 100)],
        "snap": "0m",
        "subbasins": "outlets",
        "transform": "time-area",
    }

    def route(**settings):
        flows = run(dem, **land, storm="uniform:100mm/1h", **settings).subbasin_hydrographs
        outflow, inflow = (flows[flows.subbasin_id == i].direct_m3s.to_numpy() for i in (1, 2))
        return inflow, outflow, 2500 / SCALE

    return route


def test_lag_delays_a_flood_by_the_reachs_travel_time_and_keeps_its_peak(through_a_reach):
    inflow, outflow, length_m = through_a_reach(routing="lag", velocity="2m/s", step="1min")
    delay_min = np.average(np.arange(len(outflow)), weights=outflow) - np.average(
        np.arange(len(inflow)), weights=inflow
    )
    assert delay_min == pytest.approx(length_m / 2 / 60, abs=1)  # to a whole step
    assert outflow.max() == pytest.approx(100 * 0.25 / 3.6, rel=0.002)


def test_muskingum_follows_the_textbooks_three_coefficients(through_a_reach):
    inflow, outflow, length_m = through_a_reach(
        routing="muskingum", muskingum_x=0.1, velocity="1m/s", step="10min"
    )
    k, x, step = length_m / 1, 0.1, 600
    c0, c1, c2 = np.array([step - 2 * k * x, step + 2 * k * x, 2 * k * (1 - x) - step])
    expected = [0.0]
    for before, now in zip(inflow, [*inflow[1:], 0], strict=True):
        expected.append((c0 * now + c1 * before + c2 * expected[-1]) / (c0 + c1 + c2))
    assert outflow.max() == pytest.approx(max(expected), rel=1e-3)


def test_muskingum_cunge_matches_hayamis_diffusion_wave(through_a_reach):
    channel = {"width_coefficient": 8, "width_exponent": 0}
    inflow, outflow, length_m = through_a_reach(
        routing="muskingum-cunge", velocity="0.5m/s", step="30s", **channel
    )

    def discharge(depth):
        area = depth * (8 + 10 * depth)
        return area * (area / (8 + 2 * 101**0.5 * depth)) ** (2 / 3) * 0.002**0.5 / 0.04

    reference, celerity = inflow.max() / 2, 0.5
    width = 8 + 20 * brentq(lambda y: discharge(y) - reference, 0.01, 10)
    diffusivity, t = reference / (2 * width * 0.002), np.arange(1, 1000) * 30.0
    kernel = t**-1.5 * np.exp(-((length_m - celerity * t) ** 2) / (4 * diffusivity * t))
    expected = np.convolve(inflow, np.append(0, kernel / kernel.sum()))
    assert outflow.max() == pytest.approx(expected.max(), rel=0.01)
    assert outflow.argmax() == pytest.approx(expected.argmax(), abs=4)
