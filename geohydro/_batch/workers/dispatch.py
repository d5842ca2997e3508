"""Handing jobs to workers as they come free, and trying a lost job once more."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from typing import Protocol

from geohydro._batch.workers.task import MOST_TRIES, Task
from geohydro._io.maps.dem import open_dem
from geohydro._io.results.batch_summary import JobRecord
from geohydro._settings import Settings
from geohydro._shared.errors import collect_warnings

_TICK_S = 0.5
_LOST = (
    "Its worker was killed or ran out of memory, twice. If the DEM is large, read a part with"
    " --clip or use larger cells with --resample."
)
_RETRIED = "Its first worker was killed or ran out of memory."


class Pool(Protocol):
    def free_workers(self) -> int: ...

    def submit(self, task: Task, needs_bytes: float) -> Future | None:
        """Start a task, or return None if it has to wait for memory. `math.inf` asks for all."""

    def collect(self, future: Future) -> JobRecord | None:
        """The record of a finished task, or None if its worker died or ran out of memory."""


def dispatch(tasks: Sequence[Task], pool: Pool) -> Iterator[JobRecord | None]:
    """Yield each job's record as it ends, and None every so often in between."""
    waiting = {task.job.name: task for task in tasks}
    running: dict[Future, Task] = {}
    needs_bytes: dict[str, float] = {}
    losses: Counter[str] = Counter()
    while waiting or running:
        free = pool.free_workers()
        for name, task in list(waiting.items()):
            if free <= 0:
                break
            if name not in needs_bytes:  # only now, while the other workers are busy
                needs_bytes[name] = _estimate_bytes(task.job.settings)
            if future := pool.submit(task, needs_bytes[name]):
                running[future] = waiting.pop(name)
                free -= 1
        for future in wait(running, _TICK_S, FIRST_COMPLETED).done:
            task = running.pop(future)
            name = task.job.name
            if record := pool.collect(future):
                yield replace(record, message=record.message or _RETRIED * losses[name])
                continue
            losses[name] += 1
            if losses[name] < MOST_TRIES:
                waiting[name], needs_bytes[name] = task, math.inf
            else:
                yield JobRecord(name, task.job.settings.dem, "failed", _LOST, math.nan)
        yield None


def _estimate_bytes(settings: Settings) -> float:
    from geohydro._pipeline.plan.land import dem_options, memory_needs

    try:
        with collect_warnings():
            shape = open_dem(settings.dem, dem_options(settings)).grid.shape
        return memory_needs(settings).estimate_bytes(shape)
    except Exception:  # the worker meets the same fault, and fails the job with it
        return 0.0
