"""Letting go of loaded files while the engine replaces them.

Windows refuses to replace an open file, and elsewhere QGIS would go on showing the old one. The
layers stay in the project, with their ids, so layouts and joins that use them keep working.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsDataProvider, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QSignalBlocker, pyqtSignal, pyqtSlot

from .._errors import GeohydroError
from .layers import canonical
from .sources import local_file

# Each stays here until it is over, since a queued signal is lost with its object.
_pending: set[Release] = set()


class Release(QObject):
    """Closes the project's layers that `affected(file, layer name)` accepts. Main thread only."""

    ended = pyqtSignal()  # any thread may emit this to have `restore` called

    def __init__(self, project: Any, affected: Callable[[Path, str | None], bool]) -> None:
        super().__init__()
        self._project = project
        self.held: dict[str, tuple[str, Path]] = {}
        layers = []
        for layer in project.mapLayers().values() if project is not None else ():
            path, parts = local_file(layer)
            if path and affected(Path(canonical(path)), parts.get("layerName")):
                if layer.isEditable():
                    raise GeohydroError(
                        f"The layer '{layer.name()}' of {path} is being edited. Stop editing it,"
                        " or name another output."
                    )
                layers.append(layer)
                self.held[layer.id()] = layer.source(), path
        for layer in layers:
            _point_at(layer, "")
        self._stamps = {path: _stamp(path) for _, path in self.held.values()}
        if layers:
            _pending.add(self)
            self.ended.connect(self.restore)
            project.writeMapLayer.connect(self._save_true_source)

    @pyqtSlot()
    def restore(self) -> None:
        if self not in _pending:
            return
        _pending.remove(self)
        self._project.writeMapLayer.disconnect(self._save_true_source)
        replaced = {path for path, stamp in self._stamps.items() if _stamp(path) != stamp}
        for layer_id, (source, path) in self.held.items():
            if (layer := self._project.mapLayer(layer_id)) is not None:
                _point_at(layer, source)
                if path in replaced:
                    self._refresh(layer)

    def _refresh(self, layer: Any) -> None:
        if not layer.isValid():  # the new result has no such table
            self._project.removeMapLayer(layer.id())
        elif isinstance(layer, QgsVectorLayer):
            layer.updateExtents(True)
            if hasattr(layer.renderer(), "classAttribute"):
                layer.loadDefaultStyle()  # the old classes would leave new values undrawn

    def _save_true_source(self, layer: Any, element: Any, document: Any) -> None:
        """For a project that is saved in the meantime."""
        if layer.id() in self.held:
            source = document.createElement("datasource")
            source.appendChild(document.createTextNode(self.held[layer.id()][0]))
            element.replaceChild(source, element.firstChildElement("datasource"))


def _point_at(layer: Any, source: str) -> None:
    options = QgsDataProvider.ProviderOptions()
    # A source that is empty, or gone from the new result, is no news for the log.
    with QSignalBlocker(QgsApplication.messageLog()):
        layer.setDataSource(source, layer.name(), layer.providerType(), options)
    layer.triggerRepaint()


def _stamp(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_mtime_ns
    return None
