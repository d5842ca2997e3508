"""Figures of gauge records: probability plot, IDF curves, flow duration and storage."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from geohydro._io.series.long_record import LongRecord
from geohydro._io.series.peaks import PeakRecord
from geohydro._report.figures.style import BLUE, GREEN, PURPLE, VERMILION, log_scale, tidy
from geohydro._shared.arrays import Floats
from geohydro._shared.atomic import atomic_path, check_output
from geohydro._shared.errors import GeohydroError
from geohydro._shared.text import figure as number_text
from geohydro._shared.units import convert
from geohydro.records import FrequencyCurve, RainFrequency, Storage, plotting_positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CURVES = {
    "lp3": ("Log-Pearson III", BLUE, "-"),
    "lognormal": ("Log-normal", GREEN, "--"),
    "gumbel": ("Gumbel", VERMILION, "-."),
    "normal": ("Normal", PURPLE, ":"),
}
_FORMATS = (".png", ".svg", ".pdf")


def check_figure_output(path: Path, *, overwrite: bool, inputs: Iterable[Path]) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise GeohydroError(f"--plot {path}: end the name in one of {', '.join(_FORMATS)}.")
    check_output(path, overwrite=overwrite, inputs=inputs)


def save_figure(figure: "Figure", path: Path) -> None:
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=150)


def probability_plot(
    record: PeakRecord, curves: Sequence[FrequencyCurve], *, confidence: float, b: float
) -> "Figure":
    """Peaks and curves on log-normal paper, with the confidence band of the last curve."""
    from scipy.special import ndtr, ndtri

    figure, (axes,) = _figure(record.source, rows=1, height=5.2)
    peaks = np.append(record.peak, record.historic.peaks if record.historic else [])
    chance = plotting_positions(record.peak, b=b, historic=record.historic)
    likeliest = max(0.98, chance.max())
    if rate := curves[-1].peaks_per_year:
        chance, likeliest = -np.expm1(-rate * chance), min(0.999, -np.expm1(-0.999 * rate))
    z = np.linspace(-ndtri(likeliest), -ndtri(min(0.002, chance.min())), 200)
    periods = 1 / ndtr(-z)
    lower, upper = curves[-1].confidence_limits(periods, confidence)
    name, colour, _ = _CURVES[curves[-1].distribution]
    band = f"{100 * confidence:g}% limits of {name}"
    axes.fill_between(z, lower, upper, color=colour, alpha=0.15, linewidth=0, label=band)
    for curve in curves:
        name, colour, style = _CURVES[curve.distribution]
        values = curve.quantile(periods)
        axes.plot(z, np.where(values > 0, values, np.nan), style, color=colour, label=name)
    historic = np.arange(peaks.size) >= record.peak.size
    low = peaks < max(curve.low_threshold for curve in curves)
    zeros = f" ({np.sum(peaks == 0)} zeros not drawn)" if np.any(peaks == 0) else ""
    for rows, label, marker, face in (
        (~historic & ~low, "Gauged peaks" + ("" if low.any() else zeros), "o", "black"),
        (~historic & low, f"Low outliers{zeros}", "o", "white"),
        (historic, "Historic peaks", "^", "black"),
    ):
        if rows.any():
            shown = rows & (peaks > 0)
            x = -ndtri(chance[shown])
            axes.plot(x, peaks[shown], marker, color="black", mfc=face, ms=4, label=label)
    ticks = np.array([1.01, 1.1, 1.5, 2, 5, 10, 25, 50, 100, 200, 500, 2000])
    axes.set_xticks(-ndtri(1 / ticks), [f"{tick:g}" for tick in ticks])
    axes.set(xlim=(z[0] - 0.1, z[-1] + 0.1), xlabel="Return period (years)")
    axes.set_ylim(0.7 * peaks[peaks > 0].min(), 1.2 * max(upper.max(), peaks.max()))
    log_scale(axes, f"Peak ({_pretty(record.unit)})" if record.unit else "Peak")
    axes.legend(loc="lower right", frameon=False)
    return figure


def idf_plot(source: str, rain: RainFrequency) -> "Figure":
    """Intensity against duration, with a curve for each return period."""
    from matplotlib import colormaps

    figure, (axes,) = _figure(source, rows=1, height=5.2)
    hours = rain.duration_s / 3600
    colours = colormaps["viridis"](np.linspace(0.9, 0, rain.return_period_yr.size))
    for period, depths, colour in zip(rain.return_period_yr, rain.depth_mm.T, colours, strict=True):
        axes.plot(hours, depths / hours, "o-", color=colour, ms=3, label=f"{period:g} years")
    axes.set(xscale="log", xlabel="Duration")
    axes.set_xticks(hours, [duration_text(duration) for duration in rain.duration_s])
    axes.set_xticks([], minor=True)
    log_scale(axes, "Intensity (mm/h)")
    axes.legend(frameon=False, reverse=True)
    return figure


def flows_plot(
    record: LongRecord,
    curve_m3s: tuple[Floats, Floats],
    firm_m3s: float,
    mass_m3: Floats,
    storage: Storage | None,
) -> "Figure":
    """The duration curve, the mass curve and, for a demand, the reservoir's contents."""
    rows = 2 if storage is None else 3
    figure, (duration, mass, *rest) = _figure(record.source, rows=rows, height=3.1 * rows)
    size, unit = convert(1.0, "m3/s", record.unit), _pretty(record.unit)
    share, flows = curve_m3s
    duration.plot(100 * share, flows * size, color=BLUE, label="Flow duration")
    firm = f"Firm flow, {number_text(firm_m3s * size)} {unit}"
    duration.plot(95, firm_m3s * size, "o", color=VERMILION, label=firm)
    duration.set(xlim=(0, 100), xlabel="Time that the flow is reached (%)", ylabel=f"Flow ({unit})")
    if firm_m3s > 0:
        log_scale(duration, f"Flow ({unit})")
    ends_s = record.seconds + record.step_s
    time = ends_s.astype("int64").astype("datetime64[s]") if record.dated else ends_s / 86400
    volume_unit, per_m3 = ("acre-ft", convert(1.0, "m3", "acft"))
    if record.unit != "cfs":
        volume_unit, per_m3 = "m³", 1.0
    if mass_m3[-1] * per_m3 > 1e7:
        volume_unit, per_m3 = f"million {volume_unit}", per_m3 / 1e6
    mass.plot(time, mass_m3 * per_m3, color=BLUE, label="Mass curve")
    steady = mass_m3[-1] * np.cumsum(record.step_s) / record.step_s.sum()
    mass.plot(time, steady * per_m3, "--", color="grey", linewidth=1, label="Mean flow")
    mass.set(ylabel=f"Volume passed ({volume_unit})", xlabel="" if record.dated else "Days")
    if storage is not None:
        contents = (storage.storage_m3 - storage.drawdown_m3) * per_m3
        rest[0].plot(time, contents, color=GREEN, linewidth=1)
        rest[0].set(ylabel=f"In the reservoir ({volume_unit})", xlabel=mass.get_xlabel())
        rest[0].set_ylim(bottom=0)
    for axes in (duration, mass):
        axes.legend(frameon=False)
    return figure


def duration_text(duration_s: float) -> str:
    """`10 min`, `6 h` or `2 d`."""
    if duration_s % 3600:
        return f"{duration_s / 60:g} min"
    days = duration_s / 86400
    return f"{days:g} d" if days > 1 and days % 1 == 0 else f"{duration_s / 3600:g} h"


def _figure(source: str, *, rows: int, height: float) -> tuple["Figure", list["Axes"]]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, height), layout="constrained")
    figure.suptitle(Path(source).name, parse_math=False)
    panels = list(figure.subplots(rows, squeeze=False)[:, 0])
    for axes in panels:
        tidy(axes)
    return figure, panels


def _pretty(unit: str) -> str:
    return unit.replace("m3", "m³")
