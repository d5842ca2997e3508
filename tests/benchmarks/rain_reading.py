"""CPU time and peak memory of reading ten synthetic years of rain at 5 minutes.

`rain_reading.py OTHER` gives this checkout's figures as ratios to those of the checkout OTHER.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FORMS = {"plain": "%Y-%m-%d %H:%M", "offset": "%Y-%m-%dT%H:%M-05:00", "day-first": "%d/%m/%Y %H:%M"}


def write(path, form):
    import numpy as np
    import pandas as pd

    times = pd.date_range("2010-01-01 00:05", "2020-01-01", freq="5min")
    random = np.random.default_rng(1)
    depths = 0.2 * random.poisson(1.0, times.size) * (random.random(times.size) < 0.05)
    table = pd.DataFrame({"time": times.strftime(FORMS[form]), "rain_mm": depths.round(1)})
    table.to_csv(path, index=False)


def read(path):
    from geohydro._io.series.long_record import read_rain_record

    start = time.process_time()
    read_rain_record(path)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps([time.process_time() - start, memory]))


def apart(checkout, *arguments):
    """Each job has a process of its own, since a child inherits its parent's peak of memory."""
    command = [sys.executable, "-W", "ignore", __file__, *map(str, arguments)]
    return subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(checkout)})


def compare(other):
    here = Path(__file__).resolve().parents[2]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rain.csv"
        for form in FORMS:
            apart(here, "write", path, form)
            runs = [[json.loads(apart(c, "read", path)) for c in (here, other)] for _ in range(3)]
            ours, theirs = (min(results) for results in zip(*runs, strict=True))
            print(f"{form}: time {ours[0] / theirs[0]:.2f}, memory {ours[1] / theirs[1]:.2f}")


if __name__ == "__main__":
    job = {"write": write, "read": read}.get(sys.argv[1])
    job(*sys.argv[2:]) if job else compare(Path(sys.argv[1]).resolve())
