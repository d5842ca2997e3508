"""Compiled kernels, and the threads that run them."""

import os
import stat
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Value = TypeVar("Value")

_BAND_CELLS = 2**19
_threads: ContextVar[int | None] = ContextVar("threads", default=None)


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. The GIL is released, so plain threads can share work.

    numba's own thread pools are avoided: they compile slowly, and not all survive a fork or a
    second calling thread.
    """
    compile_ = numba.njit(cache=True, nogil=True, error_model="numpy")
    try:
        return cast(Function, compile_(function))
    except RuntimeError:
        # numba found neither the install nor the user's cache folder writable.
        vars(numba.config)["CACHE_DIR"] = _private_folder()
        return cast(Function, compile_(function))


def _private_folder() -> str:
    """The cache is executable code, so a folder that anyone else could write to will not do."""
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"geohydro-kernels-{os.getuid()}")
        with suppress(OSError):
            folder.mkdir(0o700, exist_ok=True)
            found = folder.lstat()
            if (found.st_uid, stat.filemode(found.st_mode)) == (os.getuid(), "drwx------"):
                return str(folder)
    return tempfile.mkdtemp(prefix="geohydro-kernels-")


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


def in_bands(work: Callable[[int, int], Value], shape: tuple[int, ...]) -> list[Value]:
    """Call `work(start, stop)` on bands along the first axis of an array of this shape.

    The bands depend on the shape alone, so a result is the same for any number of threads.
    """
    rows, columns = shape[0], shape[1] if len(shape) > 1 else 1
    height = max(32, _BAND_CELLS // max(columns, 1))
    return in_parallel(lambda top: work(top, min(top + height, rows)), range(0, rows, height))
