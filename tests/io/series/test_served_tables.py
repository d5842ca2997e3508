"""Synthetic rain and flow, in the layouts of agencies and loggers."""

import datetime

import numpy as np
import pandas as pd
import pytest

from geohydro import GeohydroError
from geohydro._io.series.long_record import read_rain_record
from geohydro._io.series.peaks import PeakChoice, gauge_curve_m3s, read_peaks
from geohydro._io.series.series import read_flow, read_rain
from geohydro._shared.errors import collect_warnings
from geohydro._shared.table_options import TableOptions
from tests.io.files import text_file, workbook

pytestmark = pytest.mark.filterwarnings("ignore::geohydro.GeohydroWarning")
TOA5 = """"TOA5","Rain_Station","CR1000","1","CR1000.Std.32","CPU:rain.CR1","7","Rain_Hourly"
"TIMESTAMP","RECORD","BattV_Min","{}","Lvl_mm"
"TS","RN","Volts","mm","mm"
"","","Min","Tot","Smp"
"2023-06-21 01:00:00",1,12.9,5,31
"2023-06-21 02:00:00",2,12.8,2,35
"""
HOBO = """"Plot Title: Synthetic"
"#","Date Time, GMT-05:00","Rain, mm (LGR S/N: 1, SEN S/N: 1)","Host Connected (LGR S/N: 1)"
1,06/21/23 10:00:00 AM,0.0,
2,06/21/23 10:31:07 AM,0.2,
3,06/21/23 10:34:53 AM,0.4,
4,06/21/23 10:35:40 AM,0.6,
5,06/21/23 10:56:11 AM,0.8,
6,06/21/23 11:20:00 AM,,Logged
"""
BUREAU = (
    "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount"
    " (millimetres),Period over which rainfall was measured (days),Quality\n"
    "IDCJAC0009,000001,2020,02,07,10,1,Y\nIDCJAC0009,000001,2020,02,08,,,\n"
    "IDCJAC0009,000001,2020,02,09,60,2,Y\nIDCJAC0009,000001,2020,02,10,0,,Y\n"
)
WATER_DATA = (
    "x,y,time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value,"
    "unit_of_measure,approval_status,qualifier,last_modified\n"
)


def hourly(folder, heading, values, start="2023-06-21 18:00"):
    times = pd.date_range(start, periods=len(values), freq="h")
    rows = "".join(f"{time},{value}\n" for time, value in zip(times, values, strict=True))
    return text_file(folder, f"time,{heading}\n{rows}")


def water_data(folder, *rows):
    lines = (f"-89,43,a1,USGS-01,{row},Approved,,2026-07-30T15:43:16+00:00\n" for row in rows)
    return text_file(folder, WATER_DATA + "".join(lines))


def severities(read, *arguments):
    with collect_warnings() as warnings:
        read(*arguments)
    return {warning.code: warning.severity for warning in warnings}


@pytest.mark.parametrize(
    "headings",
    [
        "Rainfall (millimetres),Evaporation (mm)",
        "Rain_mm_Tot,Lvl_mm",
        "precipitation_sum (mm),snow_depth (cm)",
        "HourlyRain (mm),Water depth (mm)",
        "rain_gauge_mm,depth_mm",
        "P (mm),Cumulative evaporation (mm)",
    ],
)
def test_rain_is_the_column_whose_name_means_rain(tmp_path, headings):
    rain = read_rain(hourly(tmp_path, headings, ["0,3", "85,1", "12,2"]))
    assert (rain.hyetograph.depth_mm, rain.reading.column) == (97, headings.split(",")[0])


@pytest.mark.parametrize(
    ("headings", "message"),
    [
        ("precipitation,pet_mm", "no known unit.*--rain-column precipitation:mm"),
        ("bucket,level_mm", "columns are time, bucket, level_mm.*--rain-column NAME:mm"),
        ("bucket,depth_m", "no column rain_mm"),
    ],
)
def test_a_unit_alone_never_makes_a_column_rain(tmp_path, headings, message):
    path = hourly(tmp_path, headings, ["0,3", "2,1", "1,2"])
    with pytest.raises(GeohydroError, match=message):
        read_rain(path)
    picked = TableOptions(rain_column=("other:mm", f"{headings.split(',')[0]}:in"))
    assert read_rain(path, picked).hyetograph.depth_mm == pytest.approx(76.2)
    with pytest.raises(GeohydroError, match="has no such column"):
        read_rain(path, TableOptions(rain_column=("other",)))


def test_flow_is_the_column_whose_name_means_flow(tmp_path):
    path = hourly(tmp_path, "Flow (ML/d),Release (m3/s)", ["864,1", "432,2"])
    assert read_flow(path).discharge_m3s == pytest.approx([10, 5])
    assert read_flow(path, TableOptions(flow_column=("release",))).discharge_m3s.tolist() == [1, 2]
    for headings in ("Flow,Release (m3/s)", "Base flow (m3/s),Release (m3/s)"):
        with pytest.raises(GeohydroError, match="--flow-column"):
            read_flow(hourly(tmp_path, headings, ["8,1", "4,2"]))


def test_peaks_are_the_column_whose_name_means_peaks(tmp_path):
    path = text_file(tmp_path, "year,release_cfs,peak_since\n1990,5,1950\n1991,7,\n1992,4,\n")
    with pytest.raises(GeohydroError, match="--flow-column"):
        read_peaks(path)
    assert read_peaks(path, TableOptions(flow_column=("release",))).peak.tolist() == [5, 7, 4]
    path = text_file(tmp_path, "year,peak_m3s\n1990,1\n1991,10\n1992,100\n")
    for_observed = TableOptions(flow_column=("gauge_2:cfs",))
    assert gauge_curve_m3s(path, for_observed).quantile(2) == pytest.approx(10)


@pytest.mark.parametrize(
    ("text", "depth_mm"),
    [
        (TOA5.format("Rain_mm_Tot"), 7),
        (TOA5.format("Rain_Tot"), 7),
        (HOBO, 0.8),
        (BUREAU, 70),
        (
            "agency_cd\tsite_no\tdatetime\ttz_cd\t7_00045\t7_00045_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
            "USGS\t01\t2020-06-01 10:00\tEDT\t0.4\tA\nUSGS\t01\t2020-06-01 10:15\tEDT\t0.1\tA\n",
            12.7,
        ),
    ],
)
def test_a_loggers_or_agencys_rain_is_read_as_it_comes(tmp_path, text, depth_mm):
    path = text_file(tmp_path, text)
    assert read_rain(path).hyetograph.depth_mm == pytest.approx(depth_mm)
    assert "serious" not in severities(read_rain, path).values()


def test_the_bureaus_day_ends_at_nine_and_its_sums_cover_their_days(tmp_path):
    path = text_file(tmp_path, BUREAU)
    assert read_rain(path).start == datetime.datetime(2020, 2, 6, 9)
    assert read_rain_record(path).values.tolist() == [10, 30, 30, 0]
    with pytest.raises(GeohydroError, match=r"row 3: .* gives no value"):
        read_rain(text_file(tmp_path, BUREAU.replace("60,2", "60,1")))


def test_time_between_accumulation_periods_is_serious(tmp_path):
    path = text_file(tmp_path, "time_h,rain_mm,period_h\n3,5,1\n6,2,1\n")
    assert severities(read_rain, path) == {"rain_gap": "serious"}


def test_a_date_means_that_day_and_midnight_ends_the_day_before(tmp_path):
    day = datetime.date(2023, 6, 22)
    rows = [["date", "rain_mm"], [day, 85], [day + datetime.timedelta(1), 12]]
    for path in (
        text_file(tmp_path, "date,rain_mm\n2023-06-22,85\n"),
        text_file(tmp_path, "year,month,day,rain_mm\n2023,6,22,85\n2023,6,23,1\n", name="b.csv"),
        workbook(tmp_path, Rain=rows),
    ):
        rain = read_rain(path)
        assert (rain.start.date(), rain.hyetograph.depths_mm(86400)[0]) == (day, 85)
    path = text_file(tmp_path, "time,rain_mm\n2023-06-23 00:00,85\n2023-06-24 00:00,12\n")
    assert read_rain(path).start.date() == day
    assert "rain_at_midnight" in severities(read_rain, path)


def test_a_total_that_restarts_each_day_is_never_summed(tmp_path):
    totals = [0, 5, 20, 35, 40, 40, 0, 3, 3]
    for heading in ("Rain today (mm)", "cumulative_mm"):
        assert read_rain(hourly(tmp_path, heading, totals)).hyetograph.depth_mm == 43
    path = hourly(tmp_path, "rain_mm", [*totals[:-2], 0, 0])
    with pytest.raises(GeohydroError, match=r"restarts each day.*--rain-form total"):
        read_rain(path)
    assert read_rain(path, TableOptions(rain_form="total")).hyetograph.depth_mm == 40
    assert read_rain(path, TableOptions(rain_form="depth")).hyetograph.depth_mm == 140


@pytest.mark.parametrize("hour", [1, 10])
def test_a_restart_counts_even_where_the_new_day_begins_above_the_old(tmp_path, hour):
    depths = np.zeros((3, 24))
    depths[0, 5], depths[1, :3], depths[2, 4] = 1, [6, 2, 1], 4
    path = hourly(tmp_path, "cumulative_mm", depths.cumsum(1).ravel(), f"2023-06-21 {hour}:00")
    assert read_rain(path).hyetograph.depths_mm(3600) == pytest.approx(depths.ravel())


def test_a_total_that_dips_and_returns_is_a_fault_and_no_restart(tmp_path):
    with pytest.raises(GeohydroError, match=r"row 5: .* no daily restart"):
        read_rain(hourly(tmp_path, "cumulative_mm", [0, 5, 20, 0, 20, 25]))


def test_showers_are_not_taken_for_running_totals(tmp_path):
    random = np.random.default_rng(1)
    for _ in range(100):
        depths = 0.2 * random.poisson(random.gamma(0.7, 6, 30) * (random.random(30) < 0.7))
        rain = read_rain(hourly(tmp_path, "rain_mm", depths.round(1)))
        assert rain.hyetograph.depth_mm == pytest.approx(depths.sum())


def test_a_day_beyond_the_worlds_record_is_serious_though_no_hour_is(tmp_path):
    # The record is 1,825 mm, on Réunion in 1966.
    assert not severities(read_rain, hourly(tmp_path, "rain_mm", [70, 82] * 12))
    doubled = hourly(tmp_path, "rain_mm", [140, 164] * 12)
    assert severities(read_rain, doubled) == {"rain_implausible": "serious"}


def test_water_datas_rows_come_in_any_order_and_mixed_with_stages(tmp_path):
    path = water_data(
        tmp_path,
        "00060,00011,2025-01-01T01:00:00+00:00,50,ft^3/s",
        "00065,00011,2025-01-01T00:00:00+00:00,3.1,ft",
        "00060,00011,2025-01-01T00:00:00+00:00,20,ft^3/s",
        "00060,00011,2025-01-01T02:00:00+00:00,90,ft^3/s",
    )
    flow = read_flow(path)
    assert (flow.reading.zone, flow.time_s.tolist()) == ("UTC", [0, 3600, 7200])
    assert flow.discharge_m3s / 0.3048**3 == pytest.approx([20, 50, 90])
    with pytest.raises(GeohydroError, match="Download parameter 00045"):
        read_rain(path)


def test_water_datas_daily_mean_stands_at_noon(tmp_path):
    rows = ["60,3,2025-01-01,20,ft^3/s", "60,1,2025-01-01,99,ft^3/s", "60,3,2025-01-02,50,ft^3/s"]
    flow = read_flow(water_data(tmp_path, *rows))
    assert flow.start == datetime.datetime(2025, 1, 1, 12)
    assert flow.reading.volume_m3 == pytest.approx(70 * 0.3048**3 * 86400)


def test_water_datas_peaks_keep_their_qualifiers(tmp_path):
    text = """monitoring_location_id,parameter_code,value,time,water_year,qualifier,peak_since
USGS-01,00060,700,1940-12-30,1941,"['ESTIMATED', 'REGULATED']",
USGS-01,00065,8.3,1940-12-30,1941,,
USGS-01,00060,9000,1936-03-01,1936,"HISTORIC,DAYUNKNOWN",1889
USGS-01,00060,99000,1942-03-10,1942,DAMFAILURE,
USGS-01,00060,600,1945-03-10,1945,MONTHUNKNOWN,
USGS-01,00060,500,1940-04-01,1940,,
"""
    path = text_file(tmp_path, text)
    record = read_peaks(path)
    assert (record.unit, record.peak.tolist()) == ("cfs", [500, 700, 600])
    record = read_peaks(path, choice=PeakChoice(historic_start=1930, exclude_codes=("6",)))
    assert (record.year.tolist(), record.historic.peaks.tolist()) == ([1940, 1945], [9000])
