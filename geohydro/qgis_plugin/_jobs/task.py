"""A job in QGIS's task manager."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, Qt, pyqtSignal

from .._desktop import show_error
from .._engine.engine import Watch
from .._errors import Cancelled
from .job import Job, Result

# The task manager does not keep the Python half of a task alive.
running: set[Task] = set()


class Task(QgsTask):
    """What `background=True` returns: a QgsTask, which adds its layers when it ends.

    `cancel()` stops it, and `wait()` returns its result or raises its error. Once `done` is true,
    one of `result` and `error` is set.
    """

    _progressed = pyqtSignal(str, float)

    def __init__(
        self,
        job: Job,
        finish: Callable[[], Result],
        progress: Callable[[str, float], None] | None,
    ) -> None:
        super().__init__("geohydro", QgsTask.Flag.CanCancel)
        self._job, self._finish = job, finish
        self.result: Result | None = None
        self.error: Exception | None = None
        self.done = False
        if progress:
            self._progressed.connect(lambda *at: progress(*at), Qt.ConnectionType.QueuedConnection)
        running.add(self)
        QgsApplication.taskManager().addTask(self)

    def wait(self) -> Result:
        while not self.done:
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        if self.error is not None:
            raise self.error
        assert self.result is not None
        return self.result

    def cancel(self) -> None:
        if not self.done:  # afterwards QGIS has deleted its half
            super().cancel()

    def run(self) -> bool:
        """QGIS calls this on a worker thread."""
        try:
            self._job.work(Watch(self._show, self.isCanceled))
        except Exception as error:
            self.error = error
        return self.error is None

    def _show(self, stage: str, share: float) -> None:
        self.setProgress(100 * share)
        self._progressed.emit(stage, share)

    def finished(self, succeeded: bool) -> None:
        """QGIS calls this on the main thread, also if the task never began."""
        try:
            if succeeded:
                self.result = self._finish()
            else:
                self._job.abandon()
                self.error = self.error or Cancelled("Cancelled.")
        except Exception as error:
            self.error = error
        self.done = True
        running.discard(self)
        if self.error is not None and not isinstance(self.error, Cancelled):
            show_error(self.error)
