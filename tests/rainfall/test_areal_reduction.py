import pytest

from geohydro import GeohydroWarning
from geohydro.rainfall import areal_reduction_factor


@pytest.mark.parametrize(
    ("region", "area_km2", "hours", "published", "within"),
    [
        ("us", 500, 24, 0.92, 0.01),  # TP-29, as read by Pavlovic et al. (2016)
        ("us", 777, 24, 0.91, 0.01),  # NOAA Atlas 2
        ("us", 500, 1, 0.67, 0.05),
        ("uk", 100, 24, 0.94, 0.015),  # the Flood Studies Report
        ("uk", 500, 24, 0.91, 0.015),
        ("uk", 100, 1, 0.79, 0.015),
        ("uk", 100, 0.5, 0.72, 0.015),
        ("uk", 500, 1, 0.67, 0.04),
    ],
)
def test_the_factors_are_the_published_ones(region, area_km2, hours, published, within):
    factor = areal_reduction_factor(region, area_m2=area_km2 * 1e6, duration_s=hours * 3600)
    assert factor == pytest.approx(published, abs=within)


@pytest.mark.parametrize("area_km2", [20, 100, 500, 1000])
def test_the_uk_bands_nearly_meet(area_km2):
    below, above = (
        areal_reduction_factor("uk", area_m2=area_km2 * size, duration_s=7200)
        for size in (0.999e6, 1.001e6)
    )
    assert below == pytest.approx(above, abs=0.005)


def test_beyond_its_range_the_factor_is_that_at_the_limit():
    with pytest.warns(GeohydroWarning, match="areal_reduction_outside_range"):
        beyond = areal_reduction_factor("us", area_m2=5e9, duration_s=3 * 86400)
    assert beyond == areal_reduction_factor("us", area_m2=1036e6, duration_s=86400)
