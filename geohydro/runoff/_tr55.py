"""Graphical peak discharge and detention storage (NRCS TR-55, 1986, chapters 4 and 6)."""

import math

import numpy as np

from geohydro._shared.checks import choice, number
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.units import convert
from geohydro.runoff._losses._scs import ScsLoss, scs_runoff_mm

# Table F-1: Ia / P, then C0, C1 and C2.
_PEAK_COEFFICIENTS = {
    "type1": [
        (0.1, 2.3055, -0.51429, -0.1175),
        (0.2, 2.23537, -0.50387, -0.08929),
        (0.25, 2.18219, -0.48488, -0.06589),
        (0.3, 2.10624, -0.45695, -0.02835),
        (0.35, 2.00303, -0.40769, 0.01983),
        (0.4, 1.87733, -0.32274, 0.05754),
        (0.45, 1.76312, -0.15644, 0.00453),
        (0.5, 1.67889, -0.0693, 0.0),
    ],
    "type1a": [
        (0.1, 2.0325, -0.31583, -0.13748),
        (0.2, 1.91978, -0.28215, -0.0702),
        (0.25, 1.83842, -0.25543, -0.02597),
        (0.3, 1.72657, -0.19826, 0.02633),
        (0.5, 1.63417, -0.091, 0.0),
    ],
    "type2": [
        (0.1, 2.55323, -0.61512, -0.16403),
        (0.3, 2.46532, -0.62257, -0.11657),
        (0.35, 2.41896, -0.61594, -0.0882),
        (0.4, 2.36409, -0.59857, -0.05621),
        (0.45, 2.29238, -0.57005, -0.02281),
        (0.5, 2.20282, -0.51599, -0.01259),
    ],
    "type3": [
        (0.1, 2.47317, -0.51848, -0.17083),
        (0.3, 2.39628, -0.51202, -0.13245),
        (0.35, 2.35477, -0.49735, -0.11985),
        (0.4, 2.30726, -0.46541, -0.11094),
        (0.45, 2.24876, -0.41314, -0.11508),
        (0.5, 2.17772, -0.36803, -0.09525),
    ],
}
# Table 4-2: the share of ponds and swamps, and its factor.
_POND_FACTORS = {0.0: 1.0, 0.002: 0.97, 0.01: 0.87, 0.03: 0.75, 0.05: 0.72}
# Table F-2: C0 to C3.
_STORAGE_COEFFICIENTS = {
    "type1": (0.66, -1.76, 1.96, -0.73),
    "type1a": (0.66, -1.76, 1.96, -0.73),
    "type2": (0.682, -1.43, 1.64, -0.804),
    "type3": (0.682, -1.43, 1.64, -0.804),
}


def tr55_peak_m3s(
    distribution: str,
    *,
    rain_mm: float,
    curve_number: float,
    tc_s: float,
    area_m2: float,
    pond_share: float = 0.0,
) -> float:
    """The peak q_u A Q F_p of a 24-hour storm of `type1`, `type1a`, `type2` or `type3`.

    Q is the runoff, and log q_u = C0 + C1 log Tc + C2 (log Tc)² in cfs/mi²/in and hours, with q_u
    interpolated in Ia / P. F_p is that of the tabulated share nearest to `pond_share`, the part of
    the basin under ponds and swamps off the flow path.

    Beyond the charts their limits are used, with a warning; a Tc above 10 h is refused.
    """
    rows = np.array(_PEAK_COEFFICIENTS[choice("distribution", distribution, _PEAK_COEFFICIENTS)])
    rain_mm = number("rain_mm", rain_mm, at_least=0)
    curve_number = number("curve_number", curve_number)
    tc_h = number("tc_s", tc_s, above=0) / 3600
    area_mi2 = convert(number("area_m2", area_m2, above=0), "m2", "mi2")
    pond_share = number("pond_share", pond_share, at_least=0, at_most=1)
    if tc_h > 10:
        raise GeohydroError(
            f"TR-55's peak holds for a Tc up to 10 h, not {tc_h:.3g} h. Compute a hydrograph."
        )
    runoff_in = convert(float(scs_runoff_mm(rain_mm, curve_number)), "mm", "in")
    if runoff_in == 0:
        return 0.0
    abstraction = 0.2 * float(ScsLoss(curve_number).retention_mm) / rain_mm
    _warn_outside("Tc in hours", tc_h, 0.1, 10)
    _warn_outside("Ia/P", abstraction, 0.1, 0.5)
    _warn_outside("a curve number", curve_number, 40, 100)
    _warn_outside("a share of ponds", pond_share, 0, 0.05)

    unit_peaks = 10 ** (rows[:, 1:] @ math.log10(max(tc_h, 0.1)) ** np.arange(3))
    unit_peak = float(np.interp(abstraction, rows[:, 0], unit_peaks))
    pond_factor = _POND_FACTORS[min(_POND_FACTORS, key=lambda share: abs(share - pond_share))]
    return convert(unit_peak * area_mi2 * runoff_in * pond_factor, "cfs", "m3/s")


def tr55_storage_m3(
    distribution: str,
    *,
    peak_inflow_m3s: float,
    peak_outflow_m3s: float,
    runoff_mm: float,
    area_m2: float,
) -> float:
    """A first estimate of the storage that cuts a peak down: V_r (C0 + C1 r + C2 r² + C3 r³).

    V_r is the volume of runoff, and r is the peak outflow over the peak inflow. Confirm a design
    by routing it with `LevelPool`.
    """
    coefficients = _STORAGE_COEFFICIENTS[
        choice("distribution", distribution, _STORAGE_COEFFICIENTS)
    ]
    inflow = number("peak_inflow_m3s", peak_inflow_m3s, above=0)
    ratio = number("peak_outflow_m3s", peak_outflow_m3s, above=0, below=inflow) / inflow
    runoff_m = number("runoff_mm", runoff_mm, at_least=0) / 1000
    volume_m3 = runoff_m * number("area_m2", area_m2, above=0)
    _warn_outside("peak outflow over peak inflow", ratio, 0.1, 0.8)
    return volume_m3 * sum(c * ratio**power for power, c in enumerate(coefficients))


def _warn_outside(what: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        warn(
            "tr55_outside_range",
            f"TR-55 covers {what} from {low:g} to {high:g}, not {value:.3g}, "
            "so its estimate is rougher than usual.",
        )
