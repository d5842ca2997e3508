"""How far a batch has come, in words."""

import time
from collections import Counter
from collections.abc import Callable

from geohydro._io.results.batch_summary import JobRecord
from geohydro._shared.progress import Progress

SHARE_OF_JOBS = 0.99  # the rest is the summary


class Tally:
    def __init__(self, total: int, progress: Progress, on_failure: Callable[[JobRecord], None]):
        self.records: dict[str, JobRecord] = {}
        self._total, self._progress, self._on_failure = total, progress, on_failure
        self._counts: Counter[str] = Counter()
        self._start: tuple[float, int] | None = None
        self._left = ""

    def start_clock(self) -> None:
        """Jobs that were settled without a worker say nothing of the time left."""
        self._start = time.monotonic(), len(self.records)

    def add(self, record: JobRecord | None) -> None:
        """Count a record, if there is one, and report."""
        if record:
            self.records[record.job] = record
            self._counts[record.status] += 1
            if record.status == "failed":
                self._on_failure(record)
            if self._start:
                each_s = (time.monotonic() - self._start[0]) / (len(self.records) - self._start[1])
                self._left = _time_left(each_s * (self._total - len(self.records)))
        counts = ", ".join(f"{self._counts[s]:,} {s}" for s in ("done", "skipped", "failed"))
        share = SHARE_OF_JOBS * len(self.records) / self._total
        self._progress(f"{counts} of {self._total:,}{self._left}", share)


def _time_left(seconds: float) -> str:
    if seconds < 90:
        return f"; about {seconds:.0f} s left" if seconds >= 1 else ""
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"; about {f'{hours} h ' if hours else ''}{minutes} min left"
