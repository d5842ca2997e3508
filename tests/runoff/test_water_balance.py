"""Every pairing of loss, transform and routing, on seeded random storms and basins."""

import numpy as np
import pytest

from geohydro import runoff
from geohydro._shared.errors import collect_warnings
from geohydro.hydraulics import Trapezoid

GROUPS = 3
# Each builds a method from `draw(low, high, size)`, which is uniform in the logarithm.
LOSSES = {
    "scs": lambda draw: runoff.ScsLoss(draw(30, 100, GROUPS), draw(0.01, 0.3)),
    "green-ampt": lambda draw: runoff.GreenAmptLoss(
        conductivity_mm_h=draw(0.1, 100, GROUPS),
        suction_mm=draw(10, 400),
        moisture_deficit=draw(0.001, 0.5),
    ),
    "horton": lambda draw: runoff.HortonLoss(
        initial_mm_h=draw(20, 200, GROUPS), final_mm_h=draw(0.01, 20), decay_per_h=draw(0.1, 20)
    ),
    "philip": lambda draw: runoff.PhilipLoss(
        sorptivity_mm_sqrt_h=draw(0.1, 100, GROUPS), conductivity_mm_h=draw(0.01, 20)
    ),
    "kostiakov": lambda draw: runoff.KostiakovLoss(
        coefficient_mm_h=draw(0.1, 50, GROUPS), exponent=draw(0.01, 0.99)
    ),
    "phi": lambda draw: runoff.PhiLoss(draw(0.1, 50, GROUPS)),
    "initial-constant": lambda draw: runoff.InitialConstantLoss(
        initial_mm=draw(0.1, 50, GROUPS), rate_mm_h=draw(0.1, 20)
    ),
    "none": lambda draw: runoff.NoLoss(),
}
TRANSFORMS = {
    "time-area": lambda draw: runoff.TimeArea(),
    "modclark": lambda draw: runoff.ModClark(draw(0.1, 2e4)),
    "scs": lambda draw: runoff.ScsUnitHydrograph(draw(10, 2e4)),
    "scs-gamma": lambda draw: runoff.ScsUnitHydrograph(draw(10, 1e4), draw(100, 1000)),
    "giuh": lambda draw: runoff.Giuh(
        bifurcation_ratio=draw(2, 7),
        length_ratio=draw(1, 4),
        area_ratio=draw(2, 7),
        length_m=draw(10, 1e4),
        velocity_m_s=draw(0.5, 4),
    ),
    "user": lambda draw: runoff.UnitHydrograph(
        np.append(0, draw(0.01, 9, 12)), step_s=900, duration_s=2700
    ),
}
ROUTINGS = {
    "lag": lambda draw: runoff.Lag(draw(1, 2e4)),
    "muskingum": lambda draw: runoff.Muskingum(
        travel_time_s=draw(1, 2e4), weight=min(draw(0.01, 1), 0.5)
    ),
    "muskingum-cunge": lambda draw: runoff.MuskingumCunge(
        section=Trapezoid(bottom_width_m=draw(1, 50), side_slope=2),
        length_m=draw(5, 1e4),
        slope=draw(1e-4, 0.1),
        manning_n=0.04,
    ),
    "level-pool": lambda draw: runoff.LevelPool(
        storage_m3=np.cumsum([0, *draw(1, 1e5, 3), 1e7]),
        outflow_m3s=np.cumsum([0, 0, *draw(1, 100, 2), 1e5]),
    ),
}


@pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("loss", LOSSES)
def test_water_is_conserved_and_no_flow_is_negative(loss, transform, routing):
    random = np.random.default_rng(list(f"{loss} {transform} {routing}".encode()))

    def draw(low, high, size=None):
        return np.exp(random.uniform(np.log(low), np.log(high), size))

    for _ in range(5):
        step_s, shape = draw(30, 3600), (GROUPS, random.integers(1, 60))
        rain = draw(0.01, 40, shape) * (random.random(shape) < 0.7)
        area = draw(10, 1e6, (GROUPS, random.integers(1, 8)))
        rain.flags.writeable = area.flags.writeable = False

        excess = LOSSES[loss](draw).excess_mm(rain, step_s)
        direct = TRANSFORMS[transform](draw).discharge_m3s(excess, area, step_s)
        with collect_warnings() as warned:
            routed = ROUTINGS[routing](draw).route(direct, step_s)

        volume_m3 = excess.sum(axis=1) @ area.sum(axis=1) / 1000
        assert ((excess >= 0) & (excess <= rain)).all()
        assert direct[0] == direct.min() == routed.outflow_m3s[0] == routed.outflow_m3s.min() == 0
        assert warned or routed.outflow_m3s.max() <= direct.max() * 1.001
        assert routed.outflow_m3s.sum() * step_s + routed.stored_m3 == pytest.approx(
            volume_m3, rel=1e-4
        )


@pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("transform", TRANSFORMS)
def test_no_excess_gives_no_flow(transform, routing):
    def draw(low, high, size=()):
        return np.full(size, (low * high) ** 0.5)

    direct = TRANSFORMS[transform](draw).discharge_m3s([0, 0], [1e6], 60)
    routed = ROUTINGS[routing](draw).route(direct, 60)
    assert not routed.outflow_m3s.any()
    assert routed.stored_m3 == 0
