"""How much memory a run needs, known from the DEM's header and again once it is routed."""

import math
from dataclasses import dataclass
from pathlib import Path

import psutil

from geohydro._io.maps.dem import DemFile
from geohydro._shared.errors import GeohydroError
from geohydro._shared.text import figure

_IMPORTS_BYTES = 350e6
# Measured by tests/benchmarks: routing holds the whole grid, and the later stages the basin.
_ROUTING_BYTES, _KEPT_BYTES, _TRACING_BYTES, _BASIN_BYTES = 20, 6, 34, 113
_USUAL_BASIN_SHARE = 1 / 3


@dataclass(frozen=True, kw_only=True)
class MemoryNeeds:
    """A run's limit, and which of the steps that need extra memory it takes."""

    limit_bytes: float
    is_bounded: bool
    breaches: bool
    steers: bool
    keeps_sinks: bool
    uses_pysheds: bool

    def estimate_bytes(self, shape: tuple[int, int], basin_cells: float | None = None) -> float:
        """The peak. Until the grid is routed, the basin is taken to be a third of it."""
        cells = math.prod(shape)
        basin_cells = _USUAL_BASIN_SHARE * cells if basin_cells is None else basin_cells
        extra_bytes_a_cell = (
            12 * self.breaches + 10 * self.steers + 18 * self.keeps_sinks + 110 * self.uses_pysheds
        )
        extra_bytes_a_cell += 16 * self.is_bounded
        tracing = cells * _ROUTING_BYTES + basin_cells * _TRACING_BYTES
        later = cells * _KEPT_BYTES + basin_cells * _BASIN_BYTES
        return _IMPORTS_BYTES + cells * extra_bytes_a_cell + max(tracing, later)

    def check(self, dem: DemFile, basin_cells: float | None = None) -> None:
        rows, columns = dem.grid.shape
        if (needed := self.estimate_bytes(dem.grid.shape, basin_cells)) > self.limit_bytes:
            raise GeohydroError(
                f"{dem.path} has {rows:,} × {columns:,} cells, which need about"
                f" {figure(needed / 1e9, 2)} GB, and the limit is"
                f" {figure(self.limit_bytes / 1e9, 2)} GB. Read a part with --clip, use larger"
                " cells with --resample, or raise --max-memory."
            )


def machine_bytes() -> float:
    """The machine's memory, or its container's where that is less."""
    total = float(psutil.virtual_memory().total)
    try:
        return min(total, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return total
