"""What the checks of maps add to a run on 16 million cells: `python -m tests.benchmarks.checks`.

Each figure is the processor time spent inside the checks over that of the rest of the same run,
which writes its GeoPackage. It exits with 1 if one is 5% or more.
"""

import statistics
import sys
import time
import warnings
from collections import Counter
from contextlib import ExitStack
from pkgutil import resolve_name
from unittest import mock

import geohydro
from tests.benchmarks.terrains import FOLDER, KINDS, terrain

MOST_SHARE, ROUNDS = 0.05, 3
CHECKS = (
    "geohydro._io.maps.heights.false_zeros",
    "geohydro._pipeline.basin.terrain.bridge_gaps",
    "geohydro._pipeline.study._check_rim",
    "geohydro._pipeline.study._check_level_water",
    "geohydro._pipeline.measures.shape.check_basin_heights",
    "geohydro._pipeline.measures.shape.measure_edge",
)


def timed(name, spent):
    check = resolve_name(name)

    def call(*arguments):
        # The checks start no threads, and this leaves out the checksums that run beside them.
        start = time.thread_time()
        try:
            return check(*arguments)
        finally:
            spent[name.rpartition(".")[2]] += time.thread_time() - start

    return mock.patch(name, call)


def measure(dem, **settings):
    """The result, the seconds in each check, and the seconds in all else."""
    spent = Counter()
    with ExitStack() as stack:
        for name in CHECKS:
            stack.enter_context(timed(name, spent))
        start = time.process_time()
        result = geohydro.run(dem, output=FOLDER / "checks.gpkg", overwrite=True, **settings)
        return result, spent, time.process_time() - start - spent.total()


def main():
    warnings.simplefilter("ignore", geohydro.GeohydroWarning)
    shares = []
    for kind in (*KINDS, "funnel"):
        outlet = measure(terrain(kind))[0].outlets.geometry[0]  # this run also loads the kernels
        rounds = [measure(terrain(kind), outlet=outlet)[1:] for _ in range(ROUNDS)]
        shares.append(statistics.median(spent.total() / rest for spent, rest in rounds))
        spent, rest = rounds[-1]
        parts = ", ".join(f"{name} {1e3 * seconds:.0f} ms" for name, seconds in spent.items())
        print(f"{kind}: {shares[-1]:.1%} of {rest:.1f} s ({parts})", flush=True)
    return int(max(shares) >= MOST_SHARE)


if __name__ == "__main__":
    sys.exit(main())
