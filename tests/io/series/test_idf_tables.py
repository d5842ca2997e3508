import pytest

from geohydro import GeohydroError
from geohydro._io.series.idf import read_idf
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
