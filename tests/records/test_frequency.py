import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013
from scipy import stats

from geohydro import GeohydroError, records
from geohydro._shared.errors import collect_warnings
from geohydro.records import HistoricFloods, fit_frequency
from geohydro.records._expected_moments import _moments_below
from geohydro.records._outliers import _p_values
from tests.records.published_peaks import (
    CHICAGO_10_MIN_IN,
    FISHKILL_CFS,
    GUADALUPE_CFS,
    MOOSE_CFS,
    ORESTIMBA_CFS,
)

pytestmark = pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
FISHKILL_YEARS = 1 / np.array([0.99, 0.9, 0.5, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002])


def codes(*arguments, **keywords):
    with collect_warnings() as warnings:
        fit_frequency(*arguments, **keywords)
    return [warning.code for warning in warnings]


def test_gumbel_by_moments_gives_chicagos_ten_minute_rain():
    # Computed from the inputs of Chow, Maidment and Mays (1988), example 12.3.2.
    curve = fit_frequency(CHICAGO_10_MIN_IN, "gumbel")
    assert (curve.mean, curve.sd) == approx((0.64886, 0.17735), abs=1e-4)
    assert (curve.quantile(5) - curve.mean) / curve.sd == approx(0.71946, abs=1e-4)
    assert curve.quantile([5, 10, 50]) == approx([0.77645, 0.88022, 1.10859], abs=1e-4)


def test_lognormal_and_lp3_give_the_guadalupe_floods():
    # Computed from the inputs of Chow, Maidment and Mays (1988), example 12.3.3.
    lp3 = fit_frequency(GUADALUPE_CFS)
    assert (lp3.mean, lp3.sd, lp3.skew) == approx((4.27428, 0.40268, -0.06722), abs=1e-4)
    assert lp3.quantile([5, 50]) == approx([41156, 122093], abs=250)
    assert fit_frequency(GUADALUPE_CFS, "lognormal").quantile([5, 50]) == approx(
        [41037, 126264], abs=150
    )


def test_fishkill_has_bulletin_17bs_moments_skews_and_outlier_limits():
    curve = fit_frequency(FISHKILL_CFS, regional_skew=0.6, regional_skew_mse=0.302)
    found = (curve.mean, curve.sd, curve.station_skew, curve.skew)
    assert found == approx((3.3684, 0.2456, 0.73, 0.6678), abs=2e-4)
    assert records.station_skew_mse(skew=0.73, count=24) == approx(0.277, abs=1e-3)
    assert records.grubbs_beck_limits(FISHKILL_CFS) == approx((579, 9425), abs=2)


def test_fishkill_has_bulletin_17bs_floods_and_confidence_limits():
    curve = fit_frequency(FISHKILL_CFS, skew=0.7)  # the bulletin rounds its weighted skew
    lower, upper = np.log10(curve.confidence_limits(FISHKILL_YEARS))
    assert np.log10(curve.quantile(FISHKILL_YEARS)) == approx(
        [2.9247, 3.0777, 3.3399, 3.6957, 3.815, 3.9595, 4.0619, 4.1599, 4.2844], abs=2e-4
    )
    assert upper == approx(
        [3.0395, 3.1728, 3.4235, 3.8359, 3.986, 4.1708, 4.3031, 4.4303, 4.5925], abs=2e-4
    )
    assert lower == approx(
        [2.7546, 2.9462, 3.2528, 3.5964, 3.6998, 3.822, 3.9073, 3.9884, 4.0907], abs=2e-4
    )


def test_moose_river_has_bulletin_17cs_curve():
    curve = fit_frequency(MOOSE_CFS)
    assert (curve.mean, curve.sd, curve.skew) == approx((3.3286, 0.1403, 0.3966), abs=1e-4)
    assert curve.quantile([10, 25, 50, 100, 200, 500]) == approx(
        [3261, 3911, 4422, 4957, 5519, 6313], abs=3
    )
    weighted = fit_frequency(MOOSE_CFS, regional_skew=0.44, regional_skew_mse=0.078)
    assert weighted.skew == approx(0.421, abs=1e-3)


def test_expected_moments_give_bulletin_17cs_orestimba_curve():
    with pytest.warns(match=r"30 of 82 peaks.*zero flows: 12"):
        curve = fit_frequency(ORESTIMBA_CFS, low_outliers=782)
    assert (curve.mean, curve.sd, curve.skew) == approx((3.0227, 0.6821, -0.929), abs=1e-3)
    assert curve.quantile([2, 5, 10, 25, 50, 100, 200, 500]) == approx(
        [1339, 4026, 6328, 9426, 11690, 13820, 15800, 18150], abs=25
    )


def test_orestimbas_own_threshold_moves_its_100_year_flood_by_under_4_percent():
    # The test censors 8 more peaks than the bulletin: one has p = 0.0049, against 0.005.
    assert fit_frequency(ORESTIMBA_CFS).quantile(100) == approx(13820, rel=0.04)


def test_low_outlier_p_values_are_the_shares_seen_in_normal_samples():
    ordered = np.sort(np.random.default_rng(1).standard_normal((40_000, 40)))
    omega = [
        (ordered[:, r] - ordered[:, r + 1 :].mean(1)) / ordered[:, r + 1 :].std(1, ddof=1)
        for r in range(20)
    ]
    assert _p_values(np.quantile(omega, 0.1, axis=1), 40) == approx(0.1, abs=0.008)
    assert _p_values(np.quantile(omega, 0.005, axis=1), 40) == approx(0.005, abs=0.002)


def test_the_multiple_test_finds_low_peaks_that_hide_each_other_from_the_single_test():
    peaks = [*MOOSE_CFS[:25], *range(100, 180, 10)]
    assert fit_frequency(peaks).low_threshold == 1160
    assert fit_frequency(peaks, low_outliers="single").low_threshold == 0
    assert fit_frequency(peaks, low_outliers="none").method == "moments"


@pytest.mark.parametrize("skew", [-1.2, 0.0, 0.01, 0.8])
def test_censored_moments_equal_the_integrals(skew):
    curve = stats.pearson3(skew)
    expected = [
        curve.expect(lambda z, k=k: z**k, lb=-25, ub=-0.5, conditional=True) for k in (1, 2, 3)
    ]
    assert _moments_below(-0.5, skew) == approx(expected, rel=1e-5)


def test_historic_floods_recover_the_curve_that_made_them():
    logs = stats.pearson3.rvs(0.4, 3, 0.3, size=200_000, random_state=np.random.default_rng(2))
    gauged, earlier = 10 ** logs[:20_000], 10 ** logs[20_000:]
    historic = HistoricFloods(peaks=earlier[earlier > 4000], years=earlier.size, threshold=4000)
    curve = fit_frequency(gauged, historic=historic, low_outliers="none")
    assert curve.quantile(200) == approx(10 ** stats.pearson3.isf(0.005, 0.4, 3, 0.3), rel=0.015)


def test_dry_years_make_each_flood_rarer_by_their_share():
    wet = fit_frequency(MOOSE_CFS, "lognormal")
    half_dry = fit_frequency(MOOSE_CFS + [0] * len(MOOSE_CFS), "lognormal")
    assert half_dry.quantile([1.5, 100]) == approx([0, wet.quantile(50)])
    assert "zero_flows" in codes([*MOOSE_CFS, 0], "lognormal")


def test_likelihood_fits_equal_scipys():
    logs = np.log10(MOOSE_CFS)
    expected = {
        "normal": stats.norm.isf(0.01, *stats.norm.fit(MOOSE_CFS)),
        "lognormal": stats.lognorm.isf(0.01, *stats.lognorm.fit(MOOSE_CFS, floc=0)),
        "gumbel": stats.gumbel_r.isf(0.01, *stats.gumbel_r.fit(MOOSE_CFS)),
        "lp3": 10 ** stats.pearson3.isf(0.01, *stats.pearson3.fit(logs)),
    }
    for name, flood in expected.items():
        curve = fit_frequency(MOOSE_CFS, name, method="likelihood")
        assert curve.quantile(100) == approx(flood, rel=1e-3)
    fixed = fit_frequency(MOOSE_CFS, method="likelihood", skew=0)
    assert fixed.quantile(100) == approx(expected["lognormal"], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "method", "parent"),
    [
        ("gumbel", "moments", stats.gumbel_r(1000, 200)),
        ("gumbel", "likelihood", stats.gumbel_r(1000, 200)),
        ("normal", "moments", stats.norm(1000, 200)),
    ],
)
def test_90_percent_limits_hold_the_true_flood_nine_times_in_ten(name, method, parent):
    samples = parent.rvs((400, 50), random_state=np.random.default_rng(3))
    limits = [fit_frequency(s, name, method=method).confidence_limits(100) for s in samples]
    assert np.mean([low < parent.isf(0.01) < high for low, high in limits]) == approx(0.9, abs=0.05)


def test_a_partial_series_follows_langbeins_relation():
    # With one peak a year, the 2-year flood is exceeded by ln 2 of the peaks.
    curve = fit_frequency(MOOSE_CFS, "normal", record_years=len(MOOSE_CFS))
    assert curve.quantile(2) == approx(stats.norm.isf(np.log(2), curve.mean, curve.sd))
    assert curve.annual_exceedance(curve.quantile(25)) == approx(1 / 25)
    with pytest.raises(GeohydroError, match="Lower the threshold"):
        fit_frequency(MOOSE_CFS, record_years=200).quantile(2)


def test_plotting_positions_follow_the_ranks():
    assert records.plotting_positions([5, 9, 7]) == approx([3 / 4, 1 / 4, 2 / 4])
    assert records.plotting_positions([5, 9], b=0.5) == approx([0.75, 0.25])
    historic = HistoricFloods(peaks=[20], years=7, threshold=15)
    assert records.plotting_positions([5, 9, 7], historic=historic) == approx(
        [0.1 + 0.9 * 3 / 4, 0.1 + 0.9 / 4, 0.1 + 0.9 * 2 / 4, 0.05]
    )


def test_fit_tests_reject_a_normal_curve_for_skewed_floods():
    normal, lognormal = (fit_frequency(GUADALUPE_CFS, name) for name in ("normal", "lognormal"))
    poor, good = (records.goodness_of_fit(curve, GUADALUPE_CFS) for curve in (normal, lognormal))
    assert poor.chi_square_p < 0.01 < good.chi_square_p
    expected = stats.kstest(GUADALUPE_CFS, stats.norm(normal.mean, normal.sd).cdf)
    assert (poor.ks_distance, poor.ks_p) == approx(tuple(expected))
    assert poor.degrees_of_freedom == 8 - 1 - 2


def test_a_100_year_flood_has_a_26_percent_chance_in_30_years():
    risk = records.design_life_risk(return_period_yr=100, design_life_yr=30)
    assert risk == approx(0.2603, abs=1e-4)


def test_short_records_and_high_outliers_are_reported():
    assert codes(MOOSE_CFS[:6]) == ["short_record"]
    assert codes([*MOOSE_CFS[:20], 50_000]) == ["high_outlier"]


@pytest.mark.parametrize(
    ("peaks", "keywords", "cause"),
    [
        ([1, 2], {}, "too short"),
        ([5] * 12, {}, "are 5"),
        ([1, 2, -3, 4], {}, "at least 0"),
        ([1, 2, np.nan, 4], {}, "nan"),
        (MOOSE_CFS, {"distribution": "gumbell"}, "Did you mean 'gumbel'"),
        (MOOSE_CFS, {"distribution": "gumbel", "skew": 1}, "lp3 only"),
        (MOOSE_CFS, {"regional_skew": 0.4}, "go together"),
        (MOOSE_CFS, {"low_outliers": 1e6}, "not low outliers"),
        ([10, 10.1, 10.2, 10.3, 11, 500], {"method": "likelihood"}, "no maximum"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(peaks, keywords, cause):
    with pytest.raises(GeohydroError, match=cause):
        fit_frequency(peaks, **keywords)


@given(
    peaks=st.lists(st.integers(0, 10**6), min_size=3, max_size=30),
    name=st.sampled_from(["normal", "lognormal", "gumbel", "lp3"]),
)
def test_any_record_gives_rising_finite_floods_or_an_error(peaks, name):
    try:
        curve = fit_frequency(peaks, name)
    except GeohydroError:
        return
    floods = curve.quantile([2, 10, 100, 500])
    assert np.isfinite([floods, *curve.confidence_limits([2, 10, 100, 500])]).all()
    assert np.all(np.diff(floods) >= 0)
    assert 0 <= records.goodness_of_fit(curve, peaks).ks_p <= 1
