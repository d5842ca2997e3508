"""Gauge records: flood frequency, IDF curves, flow duration, storage and gauging."""

from geohydro.records._curve import (
    DISTRIBUTIONS,
    METHODS,
    FrequencyCurve,
    design_life_risk,
    limits_method,
    record_skew_mse,
    scaled_log_curve,
)
from geohydro.records._expected_moments import HistoricFloods, ungauged_years
from geohydro.records._fit_tests import GoodnessOfFit, goodness_of_fit, plotting_positions
from geohydro.records._flow_duration import (
    Storage,
    bridge_gaps,
    flow_duration_curve,
    flow_exceeded,
    mass_curve,
    sequent_peak,
)
from geohydro.records._frequency import fit_frequency, station_skew_mse, weighted_skew
from geohydro.records._gauging import (
    RatingCurve,
    fit_rating_curve,
    velocity_area_discharge,
    vertical_mean_velocity,
)
from geohydro.records._maxima import (
    AnnualMaxima,
    annual_maxima,
    partial_duration_peaks,
    water_years,
)
from geohydro.records._outliers import grubbs_beck_limits, multiple_grubbs_beck_threshold
from geohydro.records._rain_frequency import RainFrequency, rain_frequency

# These are the public names. Any other name above is for geohydro's own use, and may change.
__all__ = [
    "AnnualMaxima",
    "FrequencyCurve",
    "GoodnessOfFit",
    "HistoricFloods",
    "RainFrequency",
    "RatingCurve",
    "Storage",
    "annual_maxima",
    "design_life_risk",
    "fit_frequency",
    "fit_rating_curve",
    "flow_duration_curve",
    "flow_exceeded",
    "goodness_of_fit",
    "grubbs_beck_limits",
    "mass_curve",
    "multiple_grubbs_beck_threshold",
    "partial_duration_peaks",
    "plotting_positions",
    "rain_frequency",
    "sequent_peak",
    "station_skew_mse",
    "velocity_area_discharge",
    "vertical_mean_velocity",
    "weighted_skew",
]
