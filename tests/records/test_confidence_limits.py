import numpy as np
import pytest
from scipy import stats

from geohydro.records import (
    FrequencyCurve,
    HistoricFloods,
    fit_frequency,
    limits_method,
    record_skew_mse,
    scaled_log_curve,
    station_skew_mse,
)
from tests.records.published_peaks import MOOSE_CFS, ORESTIMBA_CFS

pytestmark = pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
YEARS = np.array([2, 10, 100])


def with_history(peaks, gauged_years, threshold, **keywords):
    gauged, earlier = peaks[:gauged_years], peaks[gauged_years:]
    known = earlier[earlier > threshold]
    historic = HistoricFloods(peaks=known, years=earlier.size, threshold=threshold)
    return fit_frequency(gauged, historic=historic, low_outliers="none", **keywords)


def share_held(curves, parent):
    floods = 10 ** parent.isf(1 / YEARS)
    lower, upper = np.array([curve.confidence_limits(YEARS) for curve in curves]).swapaxes(0, 1)
    return np.mean((lower < floods) & (floods < upper), axis=0)


def test_the_limits_are_peakfqs():
    # The moments and the 95% limits that PeakFQ 7.1 gives for USGS gauge 04031500.
    curve = FrequencyCurve("lp3", "moments", 3.0817, 0.1851, 0.144, 0.144, 38)
    lower, upper = curve.confidence_limits(YEARS, 0.95)
    assert lower == pytest.approx([1029, 1770, 2624], rel=0.002)
    assert upper == pytest.approx([1389, 2743, 6847], rel=0.002)


@pytest.mark.parametrize("skew", [-0.5, 0, 0.5])
def test_90_percent_limits_hold_the_true_flood_at_any_skew(skew):
    parent = stats.pearson3(skew, 3, 0.25)
    samples = 10 ** parent.rvs((1000, 40), random_state=np.random.default_rng(1))
    curves = [fit_frequency(peaks, low_outliers="none") for peaks in samples]
    assert share_held(curves, parent) == pytest.approx(0.9, abs=0.03)


def test_the_limits_hold_with_historic_floods_and_the_skews_error_is_the_one_seen():
    parent = stats.pearson3(0.2, 3, 0.25)
    samples = 10 ** parent.rvs((200, 160), random_state=np.random.default_rng(2))
    curves = [with_history(peaks, 40, 10 ** parent.isf(0.04)) for peaks in samples]
    assert share_held(curves, parent) == pytest.approx(0.9, abs=0.05)
    seen = np.mean([(curve.skew - 0.2) ** 2 for curve in curves])
    assert np.mean([record_skew_mse(curve) for curve in curves]) == pytest.approx(seen, rel=0.25)


def test_historic_years_with_a_low_threshold_are_as_good_as_gauged_ones():
    peaks = np.array(MOOSE_CFS, dtype=float)
    curve, whole = with_history(peaks, 30, 100), fit_frequency(peaks)
    assert record_skew_mse(curve) == pytest.approx(station_skew_mse(skew=whole.skew, count=68))
    assert curve.confidence_limits(100) == pytest.approx(whole.confidence_limits(100), rel=1e-3)


def test_a_good_regional_skew_narrows_the_limits_of_a_rare_flood():
    alone = fit_frequency(MOOSE_CFS)
    weighted = fit_frequency(MOOSE_CFS, regional_skew=alone.skew, regional_skew_mse=0.05)
    useless = fit_frequency(MOOSE_CFS, regional_skew=alone.skew, regional_skew_mse=1e6)
    assert np.ptp(weighted.confidence_limits(100)) < 0.8 * np.ptp(alone.confidence_limits(100))
    assert useless.confidence_limits(100) == pytest.approx(alone.confidence_limits(100), rel=1e-3)


def test_the_limits_of_a_rarer_flood_are_never_lower():
    limits = fit_frequency(ORESTIMBA_CFS[:20]).confidence_limits([2, 10, 50, 100, 500, 10_000])
    assert (np.diff(limits) >= 0).all()


def test_the_limits_do_not_depend_on_the_unit():
    curve = with_history(np.array(MOOSE_CFS, dtype=float), 30, 3000)
    scaled = scaled_log_curve(curve, 0.028).confidence_limits(100)
    assert scaled == pytest.approx(0.028 * np.array(curve.confidence_limits(100)))


def test_limits_that_take_the_skew_as_exact_say_so():
    assert limits_method(fit_frequency(MOOSE_CFS)) == "Bulletin 17C, from expected moments"
    assert "too narrow" in limits_method(fit_frequency(MOOSE_CFS, skew=0.4))


@pytest.mark.parametrize("skew", [-0.9, 0.5, 2])
def test_a_river_that_is_dry_in_most_years_still_has_limits(skew):
    threshold = 10 ** stats.pearson3.ppf(0.85, skew, 2, 0.8)
    curve = FrequencyCurve("lp3", "expected moments", 2, 0.8, skew, skew, 40, threshold)
    lower, upper = curve.confidence_limits(100)
    assert 0 < lower < curve.quantile(100) < upper < np.inf
