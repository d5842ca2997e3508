import pytest

from geohydro import GeohydroError, GeohydroWarning
from geohydro import hydraulics as h
from geohydro._shared.errors import collect_warnings

FOOT, CFS, G = 0.3048, 0.3048**3, 9.80665


def section(level, area, conveyance, alpha=1.0, **more):
    return h.FloodSection(
        name=f"at {level}",
        water_level_m=level,
        area_m2=area,
        conveyance_m3s=conveyance,
        velocity_coefficient=alpha,
        **more,
    )


def test_one_reach_matches_the_example_of_chow_1959():
    # Computed from the inputs of the slope-area example in Open-Channel Hydraulics, ch. 6.
    sections = [
        section(0.5 * FOOT, 11070 * FOOT**2, 3_034_000 * CFS, 1.134),
        section(0, 10990 * FOOT**2, 3_103_000 * CFS, 1.177),
    ]
    peak = h.slope_area(sections, reach_length_m=500 * FOOT)
    trials = [trial.discharge_m3s / CFS for trial in peak.reaches[0].trials]
    assert trials[0] == pytest.approx(97_028, abs=1)
    assert trials[1] < trials[-1] < trials[2]
    assert [trials[-1], peak.discharge_m3s / CFS] == pytest.approx([90_731, 90_731], abs=20)


def test_uniform_flow_gives_mannings_discharge_in_one_trial():
    ground = [h.Surveyed([0, 0, 4, 4], [bed + 3, bed, bed, bed + 3]) for bed in (10.9, 10)]
    sections = [
        h.FloodSection.from_survey(s, name="", water_level_m=s.bed_elevation_m + 2, manning_n=0.015)
        for s in ground
    ]
    peak = h.slope_area(sections, reach_length_m=1000)
    assert peak.discharge_m3s == pytest.approx(8 * 1 * 0.03 / 0.015)
    assert len(peak.reaches[0].trials) == 1


@pytest.mark.parametrize(
    ("area", "k"), [(90, 1), (30, 1), (130, 0.5)], ids=["contracts", "swings", "expands"]
)
def test_the_discharge_balances_the_energy_of_a_reach(area, k):
    with collect_warnings():
        peak = h.slope_area([section(1, 100, 5000), section(0, area, 3200)], reach_length_m=100)
    flow = peak.discharge_m3s
    head = ((flow / 100) ** 2 - (flow / area) ** 2) / (2 * G)
    assert 1 + k * head == pytest.approx(100 * (flow / 4000) ** 2)
    assert peak.reaches[0].trials[-1].discharge_m3s == pytest.approx(flow)


def test_several_reaches_balance_the_energy_from_first_section_to_last():
    sections = [section(1, 100, 5000), section(0.7, 90, 4500), section(0.2, 80, 4000)]
    peak = h.slope_area(sections, reach_length_m=[100, 150])
    flow = peak.discharge_m3s
    friction = flow**2 * (100 / (5000 * 4500) + 150 / (4500 * 4000))
    assert 0.8 + flow**2 * (1 / 100**2 - 1 / 80**2) / (2 * G) == pytest.approx(friction)
    assert [reach.weight for reach in peak.reaches] == pytest.approx([3 / 8, 5 / 8])


@pytest.mark.parametrize(
    ("sections", "code"),
    [
        ([section(1, 100, 5000), section(0, 130, 5000)], "expanding_reach"),
        ([section(0.1, 100, 5000), section(0, 100, 5000)], "small_fall"),
        ([section(level, 100, 5000) for level in (1, 0.8, 0)], "reaches_disagree"),
        ([section(level, 100, 5000, top_width_m=50) for level in (1, 0)], "supercritical_flow"),
    ],
)
def test_a_weak_measurement_draws_its_warning(sections, code):
    with collect_warnings() as warnings:
        h.slope_area(sections, reach_length_m=[100] * (len(sections) - 1))
    assert [warning.code for warning in warnings] == [code]


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ([section(0, 100, 5000), section(1, 100, 5000)], "rises downstream"),
        ([section(1, 100, 5000), section(1, 100, 5000)], "is level"),
        ([section(1, 30, 5000), section(0, 300, 5000)], "no discharge fits"),
        ([section(1, 100, 5000)], "at least 2 sections"),
    ],
)
def test_a_reach_without_a_solution_is_refused(sections, message):
    with pytest.raises(GeohydroError, match=message):
        h.slope_area(sections, reach_length_m=100)


def test_water_behind_a_levee_draws_a_warning():
    ground = h.Surveyed([0, 4, 8, 10, 12], [4, 0, 4, 0, 4])
    with pytest.warns(GeohydroWarning, match=r"33% .*water_divided"):
        h.FloodSection.from_survey(ground, name="A", water_level_m=2, manning_n=0.03)


def test_a_frictionless_opening_below_a_still_pool_follows_torricelli():
    flow = h.contracted_opening_m3s(
        approach=section(1, 1e9, 1e9),
        opening=section(0, 20, 1000),
        discharge_coefficient=0.8,
        approach_length_m=0,
        opening_length_m=0,
    )
    assert flow == pytest.approx(0.8 * 20 * (2 * G) ** 0.5)


def test_the_discharge_through_an_opening_satisfies_the_energy_equation():
    site = {"discharge_coefficient": 0.9, "approach_length_m": 15, "opening_length_m": 8}
    wide, narrow = section(0.6, 120, 6000, 1.4), section(0, 40, 2000)
    flow = h.contracted_opening_m3s(approach=wide, opening=narrow, **site)
    friction = 15 * flow**2 / (6000 * 2000) + 8 * (flow / 2000) ** 2
    head = 0.6 + 1.4 * (flow / 120) ** 2 / (2 * G) - friction
    assert flow == pytest.approx(0.9 * 40 * (2 * G * head) ** 0.5)
    with pytest.warns(GeohydroWarning, match="small_fall"):
        h.contracted_opening_m3s(approach=section(0.1, 120, 6000), opening=narrow, **site)
    with pytest.raises(GeohydroError, match="does not contract"):
        h.contracted_opening_m3s(approach=section(0.6, 30, 6000), opening=narrow, **site)
