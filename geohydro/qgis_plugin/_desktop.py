"""Telling the user things, whether QGIS has a window, a console, or neither."""

from __future__ import annotations

import html
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import qgis.utils
from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import QCoreApplication, Qt, QThread
from qgis.PyQt.QtWidgets import QProgressDialog

from ._engine.engine import Watch

NAME = "geohydro"


def on_main_thread() -> bool:
    return bool(QThread.currentThread() == QCoreApplication.instance().thread())


def window() -> Any:
    return qgis.utils.iface.mainWindow() if qgis.utils.iface and on_main_thread() else None


def say(text: str) -> None:
    """Print, where there is anywhere to print: on Windows, stdout may be None."""
    if sys.stdout is not None:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        print(text.encode(encoding, "replace").decode(encoding))


def warning_text(warning: dict[str, Any]) -> str:
    basin = "" if warning["basin_id"] is None else f" (basin {warning['basin_id']})"
    return f"Warning{basin}: {warning['message']} [{warning['code']}]"


def show_warnings(warnings: list[dict[str, Any]]) -> None:
    for text in map(warning_text, warnings):
        say(text)
        QgsMessageLog.logMessage(text, NAME, Qgis.MessageLevel.Warning)
    if warnings and window():
        codes = ", ".join(dict.fromkeys(warning["code"] for warning in warnings))
        text = f"Check the result: {codes}. The message log has the details."
        qgis.utils.iface.messageBar().pushMessage(NAME, text, Qgis.MessageLevel.Warning, 15)


def show_error(error: Exception) -> None:
    say(f"Error: {error}")
    QgsMessageLog.logMessage(str(error), NAME, Qgis.MessageLevel.Critical)
    if window():
        qgis.utils.iface.messageBar().pushCritical(NAME, html.escape(str(error)))


@contextmanager
def waiting(progress: Callable[[str, float], None] | None) -> Iterator[Watch]:
    """For work on the main thread. On the desktop, a dialog shows it and can cancel it."""
    tell = progress or Watch().progress
    if window() is None:
        yield Watch(tell)
        return
    dialog = QProgressDialog("Starting", "Cancel", 0, 100, window())
    dialog.setWindowTitle(NAME)
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setMinimumWidth(420)
    dialog.setAutoReset(False)
    dialog.show()

    def show(stage: str, share: float) -> None:
        dialog.setLabelText(stage)
        dialog.setValue(round(100 * share))
        tell(stage, share)

    def cancelled() -> bool:
        QCoreApplication.processEvents()
        return bool(dialog.wasCanceled())

    try:
        yield Watch(show, cancelled)
    finally:
        dialog.reset()  # hides it, and stops the timer that would show it again
        dialog.deleteLater()
