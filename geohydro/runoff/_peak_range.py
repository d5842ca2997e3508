"""The range in which a measured peak is likely to lie, given a peak that was not calibrated."""

from geohydro._shared.arrays import Floats
from geohydro.rainfall import peak_rate_mm_h

# Four in five of the gauged peaks in `tests/field` lay within these factors of the computed one.
# The second was measured with ModClark and the NRCS unit hydrograph.
_NETWORK_FACTOR, _OTHER_FACTOR = 2.3, 2.7


def peak_range_m3s(
    *,
    peak_m3s: float,
    baseflow_m3s: float,
    rain_mm: Floats,
    step_s: float,
    tc_s: float,
    area_m2: float,
    on_network: bool,
) -> tuple[float, float]:
    """The flood above the baseflow, divided and multiplied by a factor.

    The high end is at most what the basin would give if all the rain of the storm's wettest quarter
    of Tc ran off at once, which keeps it possible on pavement.
    """
    factor, flood_m3s = _NETWORK_FACTOR if on_network else _OTHER_FACTOR, peak_m3s - baseflow_m3s
    all_rain_m3s = peak_rate_mm_h(rain_mm, step_s, max(tc_s / 4, step_s)) * area_m2 / 3.6e6
    high_m3s = max(min(flood_m3s * factor, all_rain_m3s), flood_m3s)
    return baseflow_m3s + flood_m3s / factor, baseflow_m3s + high_m3s
