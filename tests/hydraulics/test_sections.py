import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from geohydro import GeohydroError, GeohydroWarning
from geohydro import hydraulics as h
from geohydro._shared.errors import collect_warnings

FOOT = 0.3048
# A channel 10 m wide and 2 m deep, between flood plains 20 m wide.
STEPPED = ([0, 0, 20, 20, 30, 30, 50, 50], [5, 2, 2, 0, 0, 2, 2, 5])
COMPOUND = h.Compound(*STEPPED, divisions_m=[20, 30], manning_n=[0.06, 0.03, 0.06])
SHAPES = [
    h.Rectangle(3),
    h.Trapezoid(bottom_width_m=2, side_slope=1.5, right_side_slope=4),
    h.Triangle(2),
    h.Gutter(0.02),
    h.Circle(5),
    h.Surveyed([0, 3, 5, 12], [106, 100, 100.5, 106]),
]


@pytest.mark.parametrize(
    ("section", "area", "perimeter", "top_width"),
    [
        (h.Rectangle(5), 15, 11, 5),
        (h.Trapezoid(bottom_width_m=2, side_slope=4 / 3), 18, 12, 10),
        (h.Trapezoid(bottom_width_m=2, side_slope=0, right_side_slope=4 / 3), 12, 10, 6),
        (h.Triangle(4 / 3), 12, 10, 8),
        (h.Gutter(0.75), 6, 8, 4),
        (h.Circle(6), 4.5 * math.pi, 3 * math.pi, 6),
        (h.Circle(3), 2.25 * math.pi, 3 * math.pi, 0),
        (h.Surveyed([0, 8, 10, 18], [16, 10, 10, 16]), 18, 12, 10),
        (COMPOUND, 70, 56, 50),
    ],
)
def test_geometry_at_three_metres_is_that_of_the_plane_figure(section, area, perimeter, top_width):
    assert section.area_m2(3) == pytest.approx(area)
    assert section.wetted_perimeter_m(3) == pytest.approx(perimeter)
    assert section.top_width_m(3) == pytest.approx(top_width)
    assert section.hydraulic_radius_m([0, 3]) == pytest.approx([0, area / perimeter])


@given(st.lists(st.floats(0, 9), min_size=2, max_size=20), st.floats(0.01, 0.99))
def test_the_area_of_rough_ground_equals_a_polygon_clipped_by_shapely(heights, share):
    elevation = np.r_[10, heights, 10]
    station = np.arange(len(elevation)) ** 1.5
    depth = share * (10 - min(heights))
    water = shapely.box(-1, -1, 1000, min(heights) + depth)
    expected = shapely.Polygon(zip(station, elevation, strict=True)).intersection(water).area
    assert h.Surveyed(station, elevation).area_m2(depth) == pytest.approx(expected)


def test_normal_depth_matches_chow_example_5_6_2():
    # Computed from the inputs of Chow, Maidment and Mays (1988), with the constant 1.49.
    section, flow = h.Rectangle(2 * FOOT), 9.26 * FOOT**3
    depth = h.normal_depth_m(section, discharge_m3s=flow, slope=0.025, manning_n=0.015)
    assert depth / FOOT == pytest.approx(0.57648, abs=0.005)
    assert flow / section.area_m2(depth) / FOOT == pytest.approx(8.03149, abs=0.05)


@pytest.mark.parametrize("section", [*SHAPES, COMPOUND])
def test_depth_discharge_and_slope_are_inverse_to_each_other(section):
    n = None if section is COMPOUND else 0.03
    depth = np.r_[0, np.geomspace(1e-4, 4, 50), 2, 2.0001]
    flow = h.normal_discharge_m3s(section, depth_m=depth, slope=0.002, manning_n=n)
    assert h.normal_depth_m(section, discharge_m3s=flow, slope=0.002, manning_n=n) == pytest.approx(
        depth
    )
    slope = h.normal_slope(section, discharge_m3s=flow[1:], depth_m=depth[1:], manning_n=n)
    assert slope == pytest.approx(0.002)


@given(st.lists(st.integers(0, 9), min_size=2, max_size=20), st.floats(-4, 4))
def test_normal_depth_on_any_ground_is_the_lowest_that_carries_the_flow(heights, exponent):
    section = h.Surveyed(np.arange(len(heights) + 2) ** 2, [10, *heights, 10])
    bed = {"slope": 0.001, "manning_n": 0.04}
    with collect_warnings():
        depth = h.normal_depth_m(section, discharge_m3s=10**exponent, **bed)
        flows = h.normal_discharge_m3s(section, depth_m=np.linspace(0, depth, 200), **bed)
    assert flows[-1] == pytest.approx(10**exponent)
    assert flows[:-1].max() < 10**exponent


def test_widths_broadcast_against_discharges_and_stay_the_callers_own():
    widths = np.array([[1.0], [1000.0]])
    section = h.Rectangle(widths)
    widths[:] = 7
    depth = h.normal_depth_m(section, discharge_m3s=[0, 1, 10], slope=0.01, manning_n=0.04)
    assert depth.shape == (2, 3)
    assert depth[1] == pytest.approx((np.array([0, 1, 10]) * 0.4 / 1000) ** 0.6, rel=1e-4)


def test_a_pipe_carries_half_its_full_flow_when_half_full_and_most_at_94_percent():
    full = math.pi / 4 * 0.25 ** (2 / 3) * 0.1 / 0.013
    table = h.rating_table(h.Circle(1), depth_m=[0, 0.5, 0.938, 1], slope=0.01, manning_n=0.013)
    assert table.discharge_m3s / full == pytest.approx([0, 0.5, 1.0757, 1], abs=1e-4)
    assert table.froude_number[[0, 3]] == pytest.approx([0, 0])


def test_a_pipe_warns_above_its_full_flow_and_refuses_more_than_its_most():
    pipe = {"section": h.Circle(1), "slope": 0.01, "manning_n": 0.013}
    full = h.normal_discharge_m3s(**pipe, depth_m=1)
    assert h.normal_depth_m(**pipe, discharge_m3s=full) == pytest.approx(0.82, abs=0.001)
    with pytest.warns(GeohydroWarning, match="pipe_near_full"):
        assert 0.93 < h.normal_depth_m(**pipe, discharge_m3s=1.0757 * full) < 0.9382
    with pytest.raises(GeohydroError, match=r"cannot carry.* 1\.30 times the diameter"):
        h.normal_depth_m(**pipe, discharge_m3s=2 * full)
    with pytest.raises(GeohydroError, match="greater than the pipe's diameter"):
        h.normal_discharge_m3s(**pipe, depth_m=1.01)


def test_the_froude_number_of_a_rectangle_is_velocity_over_wave_speed():
    table = h.rating_table(h.Rectangle(4), depth_m=2, slope=0.0009, manning_n=0.015)
    assert table.velocity_m_s == pytest.approx(2)
    assert table.froude_number == pytest.approx(2 / math.sqrt(9.80665 * 2))


def test_a_compound_section_sums_its_parts_and_gives_the_bank_walls_to_the_channel():
    plain, channel = 20 * (20 / 21) ** (2 / 3) / 0.06, 30 * (30 / 14) ** (2 / 3) / 0.03
    whole = 2 * plain + channel
    alpha = (2 * plain**3 / 20**2 + channel**3 / 30**2) / (whole**3 / 70**2)
    assert h.conveyance_m3s(COMPOUND, depth_m=3) == pytest.approx(whole)
    assert COMPOUND.velocity_coefficient([0, 1, 3]) == pytest.approx([1, 1, alpha])


def test_a_division_between_two_points_cuts_the_ground_there():
    parts = {"divisions_m": 4, "manning_n": [0.05, 0.03]}
    with_point = h.Compound([0, 4, 8, 16], [4, 2, 0, 4], **parts)
    without = h.Compound([0, 8, 16], [4, 0, 4], **parts)
    assert h.conveyance_m3s(without, depth_m=3) == pytest.approx(
        h.conveyance_m3s(with_point, depth_m=3)
    )


def test_an_undivided_flood_plain_warns_that_two_depths_fit():
    bed = {"section": h.Surveyed(*STEPPED), "slope": 0.001, "manning_n": 0.03}
    flow = h.normal_discharge_m3s(**bed, depth_m=1.9)
    with pytest.warns(GeohydroWarning, match="depth_not_unique"):
        assert h.normal_depth_m(**bed, discharge_m3s=flow) == pytest.approx(1.9)


def test_water_above_a_survey_is_held_by_walls_with_a_warning():
    with pytest.warns(GeohydroWarning, match="section_overtopped"):
        assert h.Surveyed([0, 4, 8], [3, 0, 3]).wetted_perimeter_m(5) == pytest.approx(14)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: h.Rectangle(0), "width_m must be above 0"),
        (lambda: h.Surveyed([0, 1], [1, 0]), "at least 3 points"),
        (lambda: h.Surveyed([0, 2, 1], [1, 0, 1]), "falls at point 3"),
        (lambda: h.Surveyed([0, 0, 0], [1, 0, 1]), "no width"),
        (lambda: h.Compound(*STEPPED, divisions_m=[60], manning_n=[0.1, 0.1]), "between the end"),
        (lambda: h.Compound(*STEPPED, divisions_m=[20], manning_n=0.1), "each of the 2 parts"),
        (lambda: h.conveyance_m3s(COMPOUND, depth_m=1, manning_n=0.03), "its own manning_n"),
        (lambda: h.conveyance_m3s(h.Triangle(1), depth_m=1), "manning_n is missing"),
        (lambda: h.normal_depth_m(COMPOUND, discharge_m3s=1, slope=0), "slope must be above 0"),
    ],
)
def test_an_impossible_section_or_flow_is_refused(make, message):
    with pytest.raises(GeohydroError, match=message):
        make()


def test_a_slanting_cut_through_a_v_valley_is_a_wider_triangle():
    grid = np.tile(np.abs(np.arange(41) - 20.0), (41, 1))  # 2 m cells, so banks of 2 to 1
    line = [(1, 11), (41, 41), (81, 71)]
    section = h.cut_section(grid, line=line, transform=(2, 0, 0, 0, -2, 82))
    assert section.station_m[-1] == pytest.approx(100)
    assert section.area_m2(4) == pytest.approx(2.5 * 4**2)


def test_stations_on_a_grid_in_degrees_are_ground_metres():
    grid = np.tile(np.abs(np.arange(20) - 10.0), (20, 1))
    section = h.cut_section(
        grid, line=[(0.005, 60), (0.015, 60)], transform=(1e-3, 0, 0, 0, -1e-3, 60.01), crs=4326
    )
    assert section.station_m[-1] == pytest.approx(558.0, abs=0.1)  # a degree is 55.80 km at 60° N


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ([(1, 1), (12, 1)], "runs off"),
        ([(1, 5), (9, 5)], "without data"),
        ([(1, 1), (2, 1)], "2 c"),
    ],
)
def test_a_line_off_the_data_or_too_short_is_refused(line, message):
    grid = np.ones((10, 10))
    grid[5, 5] = np.nan
    with pytest.raises(GeohydroError, match=message):
        h.cut_section(grid, line=line, transform=(1, 0, 0, 0, -1, 10))
