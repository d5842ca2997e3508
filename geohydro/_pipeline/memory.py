"""How much memory a run needs, known from the DEM's header and again once it is routed."""

import math
from pathlib import Path

import psutil

from geohydro._settings import Settings
from geohydro._shared.errors import GeohydroError
from geohydro._shared.text import figure
from geohydro._shared.units import quantity

_IMPORTS_BYTES = 350e6
# Measured by tests/benchmarks: routing holds the whole grid, and the later stages the basin.
_ROUTING_BYTES, _KEPT_BYTES, _TRACING_BYTES, _BASIN_BYTES = 20, 6, 34, 90
_USUAL_BASIN_SHARE = 1 / 3
_EXTRA_BYTES_A_CELL = {"breach": 12, "steered": 10, "sinks": 18, "pysheds": 110}


def estimate_bytes(s: Settings, shape: tuple[int, int], basin_cells: float | None = None) -> float:
    """The peak. Until the grid is routed, the basin is taken to be a third of it."""
    cells = math.prod(shape)
    basin_cells = _USUAL_BASIN_SHARE * cells if basin_cells is None else basin_cells
    used = {
        "breach": s.conditioning == "breach",
        "steered": s.burn or s.walls,
        "sinks": s.sinks or s.sink_depth or s.sink_area,
        "pysheds": s.engine == "pysheds",
    }
    extra = sum(size for name, size in _EXTRA_BYTES_A_CELL.items() if used[name])
    tracing = cells * _ROUTING_BYTES + basin_cells * _TRACING_BYTES
    later = cells * _KEPT_BYTES + basin_cells * _BASIN_BYTES
    return _IMPORTS_BYTES + cells * extra + max(tracing, later)


def limit_bytes(s: Settings) -> float:
    return quantity(s.max_memory, "gb") * 1e9 if s.max_memory else 0.8 * machine_bytes()


def machine_bytes() -> float:
    """The machine's memory, or its container's where that is less."""
    total = float(psutil.virtual_memory().total)
    try:
        return min(total, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return total


def check_memory(s: Settings, shape: tuple[int, int], basin_cells: float | None = None) -> None:
    needed, limit = estimate_bytes(s, shape, basin_cells), limit_bytes(s)
    if needed > limit:
        raise GeohydroError(
            f"{s.dem} has {shape[0]:,} × {shape[1]:,} cells, which need about"
            f" {figure(needed / 1e9, 2)} GB, and the limit is {figure(limit / 1e9, 2)} GB. Read a"
            " part with --clip, use larger cells with --resample, or raise --max-memory."
        )
