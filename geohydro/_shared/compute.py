"""Compiled kernels, and the threads that run them."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import DTypeLike

from geohydro._shared.by_class import ByClass, for_each_cell
from geohydro._shared.kernel_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Value = TypeVar("Value")

_BAND_CELLS = 2**19
_CACHED_CELLS = 2**16
_threads: ContextVar[int | None] = ContextVar("threads", default=None)


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. The GIL is released, so plain threads can share work.

    numba's own thread pools are avoided: they compile slowly, and not all survive a fork or a
    second calling thread.
    """
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    keep_on_disk(compiled)
    return cast(Function, compiled)


@contextmanager
def on_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` the first time that a kernel has to be compiled within the block."""

    class Listener(event.Listener):
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                notify()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    token = _threads.set(count)
    try:
        yield
    finally:
        _threads.reset(token)


def thread_count() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return _threads.get() or available or 1


def in_parallel(work: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    items = list(items)
    if len(items) < 2 or thread_count() == 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(work, items))


@contextmanager
def in_background(work: Callable[[Item], None], item: Item) -> Iterator[None]:
    """Do some work on another thread while the block runs, or before it if there is to be none."""
    if thread_count() == 1:
        work(item)
        yield
        return
    with ThreadPoolExecutor(1) as pool:
        done = pool.submit(copy_context().run, work, item)
        yield
        done.result()


def in_bands(work: Callable[[int, int], Value], shape: tuple[int, ...]) -> list[Value]:
    """Call `work(start, stop)` on bands along the first axis of an array of this shape.

    The bands depend on the shape alone, so a result is the same for any number of threads.
    """
    rows, columns = shape[0], shape[1] if len(shape) > 1 else 1
    height = max(32, _BAND_CELLS // max(columns, 1))
    return in_parallel(lambda top: work(top, min(top + height, rows)), range(0, rows, height))


def cached_parts(start: int, stop: int) -> Iterator[slice]:
    """A band in parts, on which NumPy's intermediate arrays stay in a core's cache."""
    return (slice(at, min(at + _CACHED_CELLS, stop)) for at in range(start, stop, _CACHED_CELLS))


def by_bands(
    formula: Callable[..., np.ndarray], kind: DTypeLike, *cells: np.ndarray | ByClass
) -> np.ndarray:
    """A formula of one value for each cell, without intermediate arrays as large as the basin."""
    values = np.empty(len(cells[0]), kind)

    def band(start: int, stop: int) -> None:
        for part in cached_parts(start, stop):
            values[part] = formula(*(array[part] for array in cells))

    in_bands(band, values.shape)
    return values


def values_at(grid: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """`grid.ravel()[cells]`, on all threads."""
    return by_bands(grid.ravel().take, grid.dtype, cells)


def put_at(
    grid: np.ndarray,
    cells: np.ndarray,
    values: np.ndarray | ByClass | float,
    as_stored: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> None:
    """`grid.ravel()[cells] = as_stored(values)`, without arrays as large as the basin."""
    flat, of_cells = grid.reshape(-1, copy=False), for_each_cell(values, len(cells))
    for part in cached_parts(0, len(cells)):
        flat[cells[part].astype(np.intp)] = as_stored(of_cells[part])


def positions_where(test: Callable[[np.ndarray], np.ndarray], values: np.ndarray) -> np.ndarray:
    """`np.flatnonzero(test(values))`, on all threads and without a mask of them all."""
    flat = values.ravel()

    def of_band(start: int, stop: int) -> np.ndarray:
        return (np.flatnonzero(test(flat[start:stop])) + start).astype(np.int32)

    return np.concatenate(in_bands(of_band, flat.shape))
