"""A newcomer's way from the ZIP to a result, and installations that have gone wrong."""

import io
import json
import os
import sys
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import qgis.utils
from common import AREA_KM2, DEM, OUTLET, near, raises
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QProgressDialog, QPushButton


@contextmanager
def user_who_answers(*buttons):
    """Presses these buttons in the message boxes that open. Yields the texts shown."""
    buttons, texts, timer = list(buttons), [], QTimer()

    def look():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QProgressDialog) and dialog.labelText() not in texts:
            texts.append(dialog.labelText())
        elif isinstance(dialog, QMessageBox):
            texts.append(dialog.text())
            (dialog.button(buttons.pop(0)) or dialog.buttons()[-1]).click()

    timer.timeout.connect(look)
    timer.start(20)
    try:
        yield texts
    finally:
        timer.stop()


def diagnosis():
    import geohydro_qgis as gh

    with redirect_stdout(io.StringIO()) as printed:
        return gh.doctor(), printed.getvalue()


def from_the_zip(folder, zip_file):
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(zip_file)
    import geohydro_qgis as gh

    home = Path(QgsApplication.qgisSettingsDirPath(), "geohydro")
    set_up = qgis.utils.plugins["geohydro_qgis"].actions[0]
    (offer,) = qgis.utils.iface.messageBar().findChildren(QPushButton)
    with raises(gh.GeohydroError, "not set up", "Set Up the Engine"):
        gh.run(DEM)
    well, text = diagnosis()
    assert not well
    assert "can be built on /usr/bin/python3" in text
    with user_who_answers(QMessageBox.No) as texts:
        offer.click()
    assert "/usr/bin/python3" in texts[0]
    assert not home.exists()

    def change_of_mind(stage, share):
        if share > 0:
            QApplication.activeModalWidget().cancel()

    with raises(gh.Cancelled):
        gh.setup(progress=change_of_mind)
    assert not any(home.iterdir())
    with user_who_answers(QMessageBox.Yes, QMessageBox.Ok) as texts:
        set_up.trigger()
    assert texts[-1] == "The engine is ready.", texts[-1]
    assert len(texts) > 5
    assert near(gh.run(DEM, outlet=OUTLET).basins[0]["area_km2"], AREA_KM2)
    well, text = diagnosis()
    assert well
    assert str(home / "environment-") in text
    assert not {"geohydro", "rasterio", "numba"} & sys.modules.keys()


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@contextmanager
def engine_at(python):
    record = Path(QgsApplication.qgisSettingsDirPath(), "geohydro/engine.json")
    before = record.read_text()
    record.write_text(json.dumps({"python": str(python)}))
    try:
        yield
    finally:
        record.write_text(before)


def check_doctor_passes_a_sound_installation(folder):
    well, text = diagnosis()
    assert well
    assert "QGIS 3." in text
    assert text.endswith("All is well.\n")


def check_doctor_names_a_missing_or_broken_engine_and_the_remedy(folder):
    causes = {folder / "python": "is gone", "/usr/bin/python3": "No module named geohydro"}
    for python, cause in causes.items():
        with engine_at(python):
            well, text = diagnosis()
        assert not well
        assert cause in text
        assert "geohydro qgis install" in text


def check_an_engine_that_floods_both_pipes_and_is_killed_gives_an_error(folder):
    import geohydro_qgis as gh

    flood = "seq 50000; seq 50000 >&2; echo last words >&2; kill -9 $$"
    with (
        engine_at(script(folder / "python", flood)),
        raises(gh.GeohydroError, "memory", "last words"),
    ):
        gh.run(DEM)


def check_without_a_fit_python_the_search_says_so_and_never_starts_qgis(folder):
    from geohydro_qgis import GeohydroError
    from geohydro_qgis._engine import pythons

    application = script(folder / "QGIS", f"touch {folder}/started")
    script(folder / "python3", "echo it is version 3.9 >&2; exit 1")
    with (
        patch.multiple(sys, executable=str(application), base_prefix=str(folder)),
        patch.dict(os.environ, PATH=str(folder)),
        raises(GeohydroError, "No Python 3.11", "setup(python=", "python3: it is version 3.9"),
    ):
        pythons.find_python()
    assert pythons.unfit(application)
    assert not (folder / "started").exists()
