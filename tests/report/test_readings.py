from tests.io.files import text_file
from tests.pipeline.flood.test_rain_files import ATLAS, series
from tests.synthetic import valley, write_raster


def test_the_summary_and_the_report_say_what_was_read(cli, tmp_path):
    dem = write_raster(tmp_path / "dem.tif", valley())
    rain = series(tmp_path, "rain.csv", "Rain (in)", "2021-06-10 07:10", [1, 0.5], "-05:00")
    flow = series(tmp_path, "flow.csv", "flow_m3s", "2021-06-10 12:00", [0, 1, 0], "Z")
    idf = text_file(tmp_path, ATLAS.format(30.3), name="idf.csv")
    report = tmp_path / "report.html"
    printed = cli(
        *("run", dem, "--curve-number", 80, "--rain", rain, "--observed", flow, "--idf", idf),
        *("--storm", "uniform:10yr/1h", "-o", tmp_path / "a.gpkg", "--report", report),
    ).out
    for line in (
        "rain.csv: rain in each step from 'Rain (in)', in inches; 2021-06-10 07:00 to"
        " 2021-06-10 07:20, UTC-05:00; 38.1 mm in all",
        "flow.csv: flow from 'flow_m3s', in m3/s; 2021-06-10 12:00 to 2021-06-10 12:20, UTC;"
        " 600 m³ in all",
        "for Somewhere (30.3° N, 99° W); annual series",
    ):
        assert line in printed
    page = report.read_text(encoding="utf-8")
    for fact in (
        "Rain (in)",
        "UTC-05:00",
        "2021-06-10 07:20",
        "38.1",
        "Somewhere",
        "annual series",
    ):
        assert fact in page
