"""What QGIS starts: the Processing provider and the menu."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMessageBox, QPushButton

from ._algorithms import Batch, Project, Watershed
from ._desktop import NAME
from ._engine.doctor import diagnosis
from ._engine.engine import engine_python, wheel
from ._engine.setup import setup_after_asking, show_box
from ._errors import GeohydroError
from ._jobs.task import running
from ._model import FOLDER, VERSION


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return NAME

    def name(self) -> str:
        return NAME

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(str(FOLDER / "icon.svg"))

    def loadAlgorithms(self) -> None:
        for algorithm in (Watershed, Project, Batch):
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self.actions: list[QAction] = []

    def initProcessing(self) -> None:
        """All that qgis_process calls."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        menu = {"Set Up the Engine…": setup_after_asking} if wheel() else {}
        for title, act in (menu | {"Check the Installation": _show_diagnosis}).items():
            action = QAction(title, self._iface.mainWindow())
            action.triggered.connect(lambda _=False, act=act: act())
            self._iface.addPluginToMenu(NAME, action)
            self.actions.append(action)
        try:
            engine_python()
        except GeohydroError:
            if wheel():
                self._offer_setup()

    def _offer_setup(self) -> None:
        bar = self._iface.messageBar()
        message = bar.createMessage(NAME, "The engine is not set up yet.")
        button = QPushButton("Set Up the Engine…")
        button.clicked.connect(lambda: bar.popWidget(message))
        button.clicked.connect(self.actions[0].trigger)
        message.layout().addWidget(button)
        bar.pushWidget(message, Qgis.MessageLevel.Info, 0)

    def unload(self) -> None:
        for task in list(running):
            task.cancel()
        for action in self.actions:
            self._iface.removePluginMenu(NAME, action)
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(NAME)
        self._provider, self.actions = None, []


def _show_diagnosis() -> None:
    well, text = diagnosis()
    show_box(QMessageBox.Icon.Information if well else QMessageBox.Icon.Warning, text)
