import pytest

from geohydro import GeohydroError
from geohydro._io.series.idf import read_idf, read_idf_file
from geohydro._shared.errors import collect_warnings
from tests.io.files import text_file

# Synthetic, in the layout of a NOAA export.
NOAA = """Point precipitation frequency estimates ({unit})
NOAA Atlas 14 Volume 9 Version 2
Location name (ESRI Maps): Somewhere, Georgia, USA

PRECIPITATION FREQUENCY ESTIMATES
by duration for {periods}
30-min:, {short}
2-hr:, {long}

PRECIPITATION FREQUENCY ESTIMATES AT UPPER BOUND OF 90% CONFIDENCE INTERVAL
by duration for {periods}
30-min:, 8,9
2-hr:, 8,9

Date/time (GMT):  Fri May 15 01:02:57 2026
"""
ARI, AEP = "ARI (years):, 10,100", "AEP:, '1/10,'1/100"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        NOAA.format(unit="inches", periods=ARI, short="1,1.5", long="2,3"),
        NOAA.format(unit="inches/hour", periods=ARI, short="2,3", long="1,1.5"),
        NOAA.format(unit="millimeters", periods=AEP, short="25.4,38.1", long="50.8,76.2"),
        "duration_min,10yr_mm,100yr_mm\n30,25.4,38.1\n120,50.8,76.2\n",
        "Duration;100-year (in/h);10-year (in/h)\n2 h;1,5;1\n30 min;3;2\n",
        "duration_h,return_period_yr,depth_in\n.5,10,1\n2,10,2\n.5,100,1.5\n2,100,3\n",
        "return_period_yr,a_in_h,b\n10,180,60\n100,270,60\n",
        "a,b,m,unit\n120,60,0.17609126,in/hr\n",
    ],
)
def test_every_form_gives_the_same_curves(tmp_path, text):
    idf = read_idf(text_file(tmp_path, text))
    for years, inches in ((10, [1, 2]), (100, [1.5, 3])):
        depth_mm = idf.depth_mm(duration_s=[1800, 7200], return_period_yr=years)
        assert depth_mm / 25.4 == pytest.approx(inches)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("duration_min,10yr\n30,25\n", "no known unit"),
        ("duration_min,10yr_mm\n30,50\n60,30\n", r"table.csv: .*not intensities"),
        ("duration_min,return_period_yr,depth_mm\n5,2,1\n10,5,3\n", "0 rows for 5 min and 5 years"),
        ("a,b,m\n120,60,0.2\n", "like a_mm_h"),
        ("a_mm_h,b,c,m\n120,60,0.8,0.2\n", "coefficient c"),
        ("a_mm_h,b\n120,60\n", "row 2: .*does not vary"),
        ("by duration for ARI (years):, 1,2\n5-min:, 1,2\n", "gives the unit"),
    ],
)
def test_a_doubtful_idf_table_is_refused(tmp_path, text, message):
    with pytest.raises(GeohydroError, match=message):
        read_idf(text_file(tmp_path, text))


BUREAU = """All Design Rainfall Depth (mm)
Requested coordinate:,Latitude,-33.5,Longitude,151.2

,,Annual Exceedance Probability (AEP)
Duration,Duration in min,2EY,63.2%,50%#,1%,1 in 2000
5 min,5.0,6.1,7.9,8.8,19.8,29.5
1 hour,60.0,21.4,27.9,31,70.2,104
"""


def severities(path, **storm):
    with collect_warnings() as warnings:
        read_idf(path).depth_mm(**storm)
    return {warning.code: warning.severity for warning in warnings}


def test_the_bureaus_chances_are_return_periods(tmp_path):
    curves, reading, _ = read_idf_file(text_file(tmp_path, BUREAU))
    # Two exceedances a year leave a share of exp(-2) of the years without one.
    assert curves.return_periods_yr == pytest.approx([1.1565, 1.582, 2, 100, 2000], rel=1e-3)
    assert curves.depth_mm(duration_s=3600, return_period_yr=100) == pytest.approx(70.2)
    assert reading.detail == "for 33.5° S, 151.2° E; annual series"


@pytest.mark.parametrize("heading", ["1,000-year (mm)", "1.000 yr mm", "1 000 years (mm)"])
def test_a_thousand_years_is_not_one(tmp_path, heading):
    path = text_file(tmp_path, f'duration_min,2.33-year (mm),"{heading}"\n5,10,20\n60,40,80\n')
    assert read_idf(path).return_periods_yr.tolist() == [2.33, 1000]


def test_a_block_of_bounds_alone_is_serious(tmp_path):
    text = NOAA.format(unit="inches", periods=ARI, short="1.01,1.5", long="2,3")
    lower = text.replace("ESTIMATES\n", "ESTIMATES AT LOWER BOUND OF 90% CONFIDENCE INTERVAL\n")
    found = severities(text_file(tmp_path, lower), duration_s=1800, return_period_yr=10)
    assert found == {"idf_bound": "serious"}


def test_rounding_is_reported_only_for_the_depths_that_it_moves(tmp_path):
    text = NOAA.format(unit="millimeters/hour", periods=ARI, short="11,60", long="3,20")
    path = text_file(tmp_path, text)
    assert severities(path, duration_s=1800, return_period_yr=10) == {}
    assert severities(path, duration_s=7200, return_period_yr=100) == {}
    assert severities(path, duration_s=7200, return_period_yr=10) == {"idf_rounded": "caution"}
