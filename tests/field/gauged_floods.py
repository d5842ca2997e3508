"""Scores of uncalibrated floods against gauges.

A folder holds a basin's `basin.toml`, and pairs of `rain_X.csv` and `flow_X.csv` on one clock. In
the shape test a flood is given the curve number that yields its measured volume, so that only
timing and storage are judged. In the blind test, for 50 mm of rain or more, curve numbers come from
the maps.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from tests.synthetic import run

LEAST_BLIND_MM = 50


@dataclass(frozen=True)
class Gauged:
    """One flood. Direct runoff is the flow above the lowest reading before the peak."""

    rain_file: Path
    rain_mm: float
    time_s: np.ndarray
    direct_m3s: np.ndarray

    @classmethod
    def read(cls, rain_file):
        table = pd.read_csv(rain_file.with_name(rain_file.name.replace("rain_", "flow_")))
        time_s, flow = table.iloc[:, 0].to_numpy() * 60.0, table.iloc[:, 1].to_numpy()
        rise = np.argmin(flow[: np.argmax(flow) + 1])
        direct = np.clip(flow - flow[rise], 0, None)
        direct[:rise] = 0
        return cls(rain_file, pd.read_csv(rain_file).rain_mm.sum(), time_s, direct)

    def curve_number(self, area_m2):
        """The SCS equation solved for S (Hawkins 1973), with runoff held below the rain."""
        p = self.rain_mm
        q = min(np.trapezoid(self.direct_m3s, self.time_s) / area_m2 * 1000, 0.98 * p)
        return 25400 / (254 + 5 * (p + 2 * q - np.sqrt(4 * q**2 + 5 * p * q)))

    def shape_scores(self, time_s, computed_m3s):
        even_s = np.linspace(self.time_s[0], self.time_s[-1], 2000)
        measured = np.interp(even_s, self.time_s, self.direct_m3s)
        error = np.interp(even_s, time_s, computed_m3s, right=0) - measured
        return {
            "nse": 1 - np.mean(error**2) / np.var(measured),
            "shape": np.max(computed_m3s) / self.direct_m3s.max(),
        }


def basins_in(folder):
    """Each basin's project file, with its floods."""
    return {
        project: [Gauged.read(rain) for rain in sorted(project.parent.glob("rain_*.csv"))]
        for project in sorted(Path(folder).glob("*/basin.toml"))
    }


def score(folder, **settings):
    """One row for each flood, through `geohydro.run`. Peaks are computed over measured."""
    rows = []
    for project, floods in basins_in(folder).items():
        blind = run(project, rain=[flood.rain_file for flood in floods], **settings)
        for flood, peak in zip(floods, blind.floods.itertuples(), strict=True):
            number = flood.curve_number(blind.basins.area_km2[0] * 1e6)
            series = run(project, rain=flood.rain_file, curve_number=number, **settings).hydrographs
            row = flood.shape_scores(series.time_min * 60, series.direct_m3s)
            if flood.rain_mm >= LEAST_BLIND_MM:
                measured = flood.direct_m3s.max()
                row["blind"] = peak.peak_m3s / measured
                row["inside"] = float(peak.peak_low_m3s <= measured <= peak.peak_high_m3s)
            rows.append({"basin": project.parent.name, **row})
    return pd.DataFrame(rows)


def log_errors(floods, column):
    """One flood counts as at most tenfold out."""
    return np.log(floods[column].clip(0.1, 10))


def headline(floods):
    """Every basin weighs the same. A factor is the typical ratio between the two peaks."""

    def typical(errors):
        return float(np.exp(errors.groupby(floods.basin).mean().mean()))

    return {
        "median NSE": floods.groupby("basin").nse.median().median(),
        "shape factor": typical(log_errors(floods, "shape").abs()),
        "blind factor": typical(log_errors(floods, "blind").abs()),
        "blind bias": typical(log_errors(floods, "blind")),
    }
