"""The diffusion wave down a network, against analytic waves and on random trees."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geohydro import GeohydroError
from geohydro.hydraulics import Rectangle, Trapezoid
from geohydro.runoff import route_network, surface_share


def down_a_chain(inflow, step_s, length_m, **channel):
    count = len(inflow)
    chain = {"downstream": np.arange(count) - 1, "length_m": length_m / count}
    return route_network(inflow, step_s=step_s, **chain, **channel)[0]


@pytest.mark.parametrize(
    ("reaches", "step_s", "error"), [(10, 60, 0.02), (80, 10, 0.004), (400, 2, 0.001)]
)
def test_a_steep_fed_channel_follows_the_analytic_kinematic_wave(reaches, step_s, error):
    """Wooding's (1965) solution, for a channel so wide that Q = α A^(5/3)."""
    length, width, slope, n, fed, rain_s = 2000, 1000, 0.05, 0.05, 0.01, 4800
    alpha, time_s = slope**0.5 / n / width ** (2 / 3), np.arange(0.5, 9000 / step_s) * step_s
    rising = np.minimum(alpha * (fed * time_s) ** (5 / 3), fed * length)
    flows = np.linspace(1e-3, fed * length, 1000)[::-1]
    arrival_s = rain_s + (length - flows / fed) / (5 / 3 * alpha**0.6 * flows**0.4)
    expected = np.where(time_s < rain_s, rising, np.interp(time_s, arrival_s, flows))

    inflow = np.tile(fed * length / reaches * (time_s < rain_s), (reaches, 1))
    routed = down_a_chain(
        inflow, step_s, length, slope=slope, section=Rectangle(width), manning_n=n
    )
    assert np.abs(routed - expected).mean() < error * fed * length
    assert routed.max() == pytest.approx(fed * length, rel=error)


@pytest.mark.parametrize("reaches", [25, 200])
def test_a_ripple_on_a_mild_river_spreads_as_hayami_found_whatever_the_reaches(reaches):
    length, width, slope, n, steady, step_s = 20_000, 1000, 0.0005, 0.03, 1000, 120
    depth = (steady * n / width / slope**0.5) ** 0.6
    celerity, diffusivity = 5 / 3 * steady / (width * depth), steady / (2 * width * slope)
    time_s = np.arange(1500) * step_s
    ripple = 20 * np.exp(-(((time_s - 100_000) / 2000) ** 2))
    t = time_s[1:].astype(float)
    kernel = t**-1.5 * np.exp(-((length - celerity * t) ** 2) / (4 * diffusivity * t))
    expected = np.convolve(ripple, kernel / kernel.sum())

    inflow = np.zeros((reaches, len(time_s)))
    inflow[-1] = steady + ripple
    routed = down_a_chain(
        inflow, step_s, length, slope=slope, section=Rectangle(width), manning_n=n
    )
    assert routed.max() - steady == pytest.approx(expected.max(), rel=0.08)
    assert routed.argmax() * step_s == pytest.approx(expected.argmax() * step_s, abs=1200)


def random_network(seed):
    random = np.random.default_rng(seed)
    count, step_s = random.integers(1, 40), random.choice([30, 120, 600])
    channels = {
        "step_s": step_s,
        "downstream": [-1, *(random.integers(max(0, i - 4), i) for i in range(1, count))],
        "length_m": random.uniform(10, 500, count),
        "slope": 10 ** random.uniform(-3.3, -0.7, count),
        "section": Trapezoid(bottom_width_m=random.uniform(1, 8, count), side_slope=2),
        "manning_n": random.uniform(0.02, 0.08, count),
    }
    inflow = np.zeros((count, 200_000 // step_s))
    bursts = random.exponential(2, (count, 6)) * (random.random((count, 6)) < 0.7)
    inflow[:, : 7200 // step_s] = bursts.repeat(1200 // step_s, axis=1)
    return inflow, channels


@given(st.integers(0, 10_000))
def test_water_is_conserved_never_negative_and_more_of_it_never_lowers_the_peak(seed):
    inflow, channels = random_network(seed)
    outflow, larger = (route_network(inflow * factor, **channels) for factor in (1, 1.1))
    assert outflow.min() >= 0
    assert outflow[0].sum() == pytest.approx(inflow.sum(), rel=1e-3)
    assert outflow[0].max() <= inflow.max(axis=1).sum() * (1 + 1e-9)
    assert larger[0].max() >= outflow[0].max()


@pytest.mark.parametrize("downstream", [[0, 0], [-1, 1], [-1, -1], [-1, 0.5], [-1]])
def test_a_network_that_is_no_ordered_tree_is_refused(downstream):
    channel = {"length_m": 100, "slope": 0.01, "section": Rectangle(2), "manning_n": 0.03}
    with pytest.raises(GeohydroError, match="downstream"):
        route_network(np.ones((2, 5)), step_s=60, downstream=downstream, **channel)


def test_the_surface_share_is_that_of_rain_on_exponentially_spread_capacities():
    capacities = -20 * np.log1p(-(np.arange(100_000) + 0.5) / 100_000)
    expected = np.maximum(30 - capacities, 0).mean() / 30
    shares = surface_share(np.full(12, 2.5), step_s=300, infiltration_mm_h=[20, 0])
    assert shares[:, 6] == pytest.approx([expected, 1], rel=1e-4)


def test_the_surface_share_of_a_burst_does_not_depend_on_the_step():
    def at_the_burst(step_s):
        rain = np.zeros(3600 // step_s)
        rain[1800 // step_s] = 10
        return surface_share(rain, step_s=step_s, infiltration_mm_h=40)[1800 // step_s]

    assert [at_the_burst(60), at_the_burst(300)] == pytest.approx([np.exp(-1)] * 2)
