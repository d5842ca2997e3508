import pytest

from geohydro import GeohydroError
from geohydro._io.series.peaks import PeakChoice, gauge_curve_m3s, read_peaks
from geohydro._shared.errors import collect_warnings
from tests.io.files import text_file
from tests.records.published_peaks import MOOSE_CFS

# Synthetic, in the layouts of the USGS.
RDB = """# peak_va  Annual peak streamflow value in cfs
agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\tgage_ht
5s\t15s\t10d\t8s\t33s\t8s
USGS\t01\t1881-00-00\t\t\t22.9
USGS\t01\t1936-03-00\t9000\t7,Bd
USGS\t01\t1940-04-01\t500
USGS\t01\t1940-12-30\t700\t2,6\t8.3
USGS\t01\t1942-03-10\t99000\t3
USGS\t01\t1945-03-10\t600
"""
WATSTORE = """N00000001       SYNTHETIC CREEK
300000001       1881                          22.9
300000001       193603     90007
300000001       19400401    500                7.343
300000001       19401230    70026
300000001       19420310  990003
300000001       19450310    600
"""


@pytest.mark.parametrize("text", [RDB, WATSTORE])
def test_every_peak_that_is_qualified_or_left_out_is_reported(tmp_path, text):
    with collect_warnings() as warnings:
        record = read_peaks(text_file(tmp_path, text))
    assert (record.unit, record.year.tolist(), record.peak.tolist()) == (
        "cfs",
        [1940, 1941, 1945],
        [500, 700, 600],
    )
    said = [f"{warning.code} {warning.message}" for warning in warnings]
    for code, years in [
        ("peak_missing", "1881"),
        ("historic_peaks", "1936"),
        ("qualified_peaks", "1941"),
        ("peaks_left_out", "1942"),
        ("record_gap", "1943–1944"),
    ]:
        assert any(line.startswith(code) and years in line for line in said)


@pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
def test_the_historic_period_is_the_years_without_a_row(tmp_path):
    path = text_file(tmp_path, RDB)
    record = read_peaks(path, choice=PeakChoice(historic_start=1930, exclude_codes=("6",)))
    assert record.year.tolist() == [1940, 1945]
    assert (record.historic.years, record.historic.threshold) == (10 + 2, 9000)
    with pytest.raises(GeohydroError, match="no later than the first peak"):
        read_peaks(path, choice=PeakChoice(historic_start=1938))


@pytest.mark.parametrize(
    ("text", "years", "unit"),
    [
        ("Water Year,Peak (m³/s),Stage (m)\n1945/46,5,1\n1946/47,7,2\n", [1946, 1947], "m3/s"),
        ("date,discharge_cfs\n1946-12-01,5\n1947-03-01,7\n", [1946, 1947], "cfs"),
        ("year,rain_in\n1946,5\n1947,7\n", [1946, 1947], "in"),
        ("peak\n5\n7\n", None, None),
    ],
)
def test_a_list_of_peaks_keeps_its_own_years_and_unit(tmp_path, text, years, unit):
    record = read_peaks(text_file(tmp_path, text))
    assert (record.peak.tolist(), record.unit) == ([5, 7], unit)
    assert years == (None if record.year is None else record.year.tolist())


@pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,peak_cfs\n1946,5\n1946,7\n", "several peaks in water year 1946"),
        ("year,peak_cfs\n1946,\n", "no gauged peak"),
        ("year,peak_cfs\n1946,-5\n", "row 2: peak_cfs '-5' is negative"),
        (RDB.replace("01\t1945", "02\t1945"), "several gauges"),
        (WATSTORE.replace("    600", "   6 00"), "line 7 is no WATSTORE peak"),
    ],
)
def test_a_doubtful_list_of_peaks_is_refused(tmp_path, text, message):
    with pytest.raises(GeohydroError, match=message):
        read_peaks(text_file(tmp_path, text))


@pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
def test_a_gauges_curve_comes_in_cubic_metres(tmp_path):
    rows = "\n".join(map(str, MOOSE_CFS))
    curve = gauge_curve_m3s(text_file(tmp_path, f"peak_cfs\n{rows}"))
    assert curve.quantile(100) == pytest.approx(4957 * 0.3048**3, rel=1e-3)  # Bulletin 17C
    with pytest.raises(GeohydroError, match="peak_m3s or peak_cfs"):
        gauge_curve_m3s(text_file(tmp_path, f"peak\n{rows}"))
