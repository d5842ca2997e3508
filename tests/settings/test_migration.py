"""Settings that geohydro 0.1 saved repeat their floods."""

import gzip
from pathlib import Path

import pytest

import geohydro
from geohydro._settings.project import settings_from
from tests.synthetic import run

ROOT = Path(__file__).parents[2]
# In the form that the calibration of geohydro 0.1 wrote for --fit retention_factor,time_scale.
FITTED = f"""
dem = '{ROOT}/sample_dem/dem.tif'
outlet = [[-84.3233, 36.5192]]
land_cover = '{ROOT}/sample_dem/synthetic_land_cover.tif'
soils = '{ROOT}/sample_dem/synthetic_soils.tif'
retention_factor = 0.6
time_scale = 1.5
step = "5min"
rain = ['{ROOT}/pipelines/synthetic_rain.csv']
fitted = ["retention_factor", "time_scale"]
"""


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "saved.gpkg"
    path.write_bytes(gzip.decompress((ROOT / "tests/released/format_1.gpkg.gz").read_bytes()))
    return geohydro.open_result(path)


@pytest.mark.parametrize("through_a_file", [False, True])
def test_a_saved_results_settings_repeat_its_undivided_peaks(through_a_file, saved, tmp_path):
    source = saved.settings
    if through_a_file:
        source = tmp_path / "again.toml"
        source.write_text(saved.run.set_index("key").value["settings"], "utf-8")
    files = {
        "dem": ROOT / "sample_dem/dem.tif",
        "land_cover": ROOT / "sample_dem/synthetic_land_cover.tif",
        "idf": ROOT / "pipelines/synthetic_idf.csv",
    }
    again = run(settings_from(source, files))
    then, now = (r.peak_checks.query("method == 'undivided'").peak_m3s for r in (saved, again))
    assert len(then) == 4
    assert now.tolist() == pytest.approx(then.tolist(), rel=1e-4)


def test_a_fitted_project_repeats_its_peak_until_the_network_is_asked_for(tmp_path):
    project = tmp_path / "old.fitted.toml"
    project.write_text(FITTED, "utf-8")
    assert run(project).floods.peak_m3s[0] == pytest.approx(104.027, rel=1e-4)  # as 0.1 gave it
    assert run(project, transform="network").settings.method_version == 2


def test_a_project_that_a_person_wrote_takes_todays_methods():
    settings = run(ROOT / "pipelines/design_flood.toml").settings
    assert (settings.transform, settings.method_version) == ("network", 2)
