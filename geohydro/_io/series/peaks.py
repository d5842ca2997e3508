"""The peaks that a frequency curve is fitted to: which are used, and which are left out."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geohydro._io.series.long_record import flow_record
from geohydro._io.series.peak_files import PeakList, read_peak_list
from geohydro._io.tables.table import NO_OPTIONS, Table, TableOptions
from geohydro._io.tables.time_axis import DAY_S
from geohydro._shared.arrays import Bools, Floats, Ints
from geohydro._shared.errors import GeohydroError, Severity, warn
from geohydro._shared.text import figure
from geohydro._shared.units import UNITS, convert, quantity, split_quantity
from geohydro.records import (
    FrequencyCurve,
    HistoricFloods,
    annual_maxima,
    fit_frequency,
    partial_duration_peaks,
    scaled_log_curve,
    ungauged_years,
    water_years,
)

_HISTORIC = "7"
# USGS qualification codes that bear on a frequency curve.
_LEFT_OUT = {"3": "caused by a dam failure", "O": "not from systematic gauging"}
_KEPT = {
    "1": "daily means, which are lower than true peaks",
    "2": "estimates",
    "4": "less than the value given",
    "5": "regulated or diverted to an unknown degree",
    "6": "regulated or diverted",
    "8": "greater than the value given",
    "9": "caused by snowmelt, a hurricane, an ice jam or a debris dam",
    "C": "affected by urbanisation or other change",
}


@dataclass(frozen=True)
class PeakChoice:
    """Which peaks of a file to use. The fields are flags of `geohydro frequency`."""

    first_month: int = 10
    min_coverage: float = 0.9
    years: tuple[int, int] | None = None
    exclude_codes: tuple[str, ...] = ()
    historic_start: int | None = None
    historic_threshold: str | None = None
    partial_duration: str | None = None
    separation_s: float = 7 * DAY_S


@dataclass(frozen=True, eq=False)
class PeakRecord:
    """Gauged peaks in the file's unit (None if it names none), by water year (if it has years)."""

    source: str
    unit: str | None
    year: Ints | None
    peak: Floats
    historic: HistoricFloods | None = None
    record_years: float | None = None  # of a partial-duration series
    column: str | None = None

    def amount(self, text: str, flag: str) -> float:
        """A flag's value in the record's unit."""
        return _amount(text, self.unit, flag)


_ALL_PEAKS = PeakChoice()


def gauge_curve_m3s(path: str | Path, options: TableOptions = NO_OPTIONS) -> FrequencyCurve:
    """The file's log-Pearson III curve as `geohydro frequency` fits it by default, but in m³/s.

    Ask it for `quantile(return_period_yr)` and `confidence_limits(return_period_yr)`.
    """
    record = read_peaks(path, options, shares_flags=True)
    if record.unit not in UNITS["discharge"]:
        raise GeohydroError(
            f"{path} gives no unit of discharge. Name the column peak_m3s or peak_cfs, or give"
            " its unit like --flow-column peak:m3/s."
        )
    try:
        curve = fit_frequency(record.peak)
    except GeohydroError as error:
        raise GeohydroError(f"{path}: {error}") from None
    return scaled_log_curve(curve, convert(1.0, str(record.unit), "m3/s"))


def read_peaks(
    path: str | Path,
    options: TableOptions = NO_OPTIONS,
    choice: PeakChoice = _ALL_PEAKS,
    *,
    shares_flags: bool = False,
) -> PeakRecord:
    """Read the peaks, and warn of each one that is qualified or left out."""
    listed = read_peak_list(path, options, choice.first_month, shares_flags=shares_flags)
    return _from_series(listed, choice) if isinstance(listed, Table) else _annual(listed, choice)


def _annual(listed: PeakList, choice: PeakChoice) -> PeakRecord:
    """Sort the listed peaks into gauged, historic and left out."""
    source, unit, year, peak, codes, column = listed
    if choice.partial_duration:
        raise GeohydroError(f"--partial-duration needs a daily record, but {source} lists peaks.")
    if year is None and (choice.years or choice.historic_start is not None):
        raise GeohydroError(f"{source} has no years to choose by. Add a column named year.")
    label = np.arange(1, peak.size + 1) if year is None else year
    used = _within(label, choice)

    def having(code: str) -> Bools:
        return used & np.array([code in own for own in codes])

    def report(kind: str, rows: Bools, what: str, severity: Severity = "caution") -> None:
        if rows.any():
            which = f"{'peak ' if year is None else ''}{_spans(label[rows])}"
            warn(kind, f"{source}: {which}: {what}.", severity)

    report("peak_missing", used & np.isnan(peak), "no discharge is given, so left out")
    used &= np.isfinite(peak)
    for code in dict.fromkeys([*_LEFT_OUT, *choice.exclude_codes]):
        reason = (_LEFT_OUT | _KEPT).get(code, "excluded")
        report("peaks_left_out", having(code), f"left out as {reason} (code {code})", "note")
        used &= ~having(code)
    historic = having(_HISTORIC)
    for code, meaning in _KEPT.items():
        advice = f"Used as given; --exclude-codes {code} leaves them out"
        report("qualified_peaks", having(code), f"{meaning} (code {code}). {advice}")
    gauged = used & ~historic
    if not gauged.any():
        raise GeohydroError(
            f"{source} has no gauged peak to fit: each is empty, historic or left out by its code."
        )
    distinct, counts = np.unique(label[gauged], return_counts=True)
    if np.any(counts > 1):
        raise GeohydroError(
            f"{source} has several peaks in water year {distinct[counts > 1][0]}. Keep each year's"
            " largest, or check --water-year-start."
        )
    years = None if year is None else year[gauged]
    record = PeakRecord(source, unit, years, peak[gauged], column=column)
    if choice.historic_start is not None:
        return _with_history(record, label[historic], peak[historic], label[~used], choice)
    advice = "To use them, give --historic-start, the year since which all such floods are known"
    report("historic_peaks", historic, f"historic peaks (code 7), left out. {advice}")
    if (gaps := np.setdiff1d(np.arange(distinct[0], distinct[-1]), label)).size:
        message = f"{source} has no peaks for {_spans(gaps)}. The rest count as one record."
        warn("record_gap", message, "note")
    return record


def _with_history(
    record: PeakRecord, years: Ints, peaks: Floats, unknown: Ints, choice: PeakChoice
) -> PeakRecord:
    """Take every year since the historic start that has no row as below the threshold."""
    start, gauged = int(choice.historic_start or 0), np.asarray(record.year)
    if choice.historic_threshold:
        threshold = record.amount(choice.historic_threshold, "--historic-threshold")
    elif peaks.size:
        threshold = float(peaks.min())
    else:
        raise GeohydroError(
            f"{record.source} has no historic peaks (code 7). Mark them in a column peak_cd, or"
            " give --historic-threshold, a discharge that no ungauged year reached."
        )
    listed = np.concatenate([years, gauged])
    if not listed.min() - 10_000 <= start <= listed.min():
        raise GeohydroError(
            f"--historic-start {start} must be a year no later than the first peak of"
            f" {record.source}."
        )
    ungauged = ungauged_years(start, listed.max(), accounted_for=np.append(gauged, unknown))
    historic = HistoricFloods(peaks=peaks, years=ungauged.size, threshold=threshold)
    warn(
        "historic_period",
        f"{record.source}: the ungauged years {_spans(ungauged)} are taken to have stayed below"
        f" {figure(threshold)}, apart from the historic peaks ({peaks.size}).",
        "note",
    )
    return replace(record, historic=historic)


def _from_series(table: Table, choice: PeakChoice) -> PeakRecord:
    record = flow_record(table, keep_peaks=True)
    step_s, column = float(record.step_s.min()), record.reading.column
    if not record.dated or step_s > 31 * DAY_S:
        raise GeohydroError(
            f"{table.source} has several peaks a year, but is no dated, continuous record."
            " Keep each year's largest."
        )
    if choice.historic_start is not None or choice.exclude_codes:
        raise GeohydroError(
            f"--historic-start and --exclude-codes need a list of peaks, which"
            f" {table.source} is not."
        )
    if step_s >= DAY_S:
        warn(
            "mean_flows",
            f"{table.source} holds {'daily' if step_s == DAY_S else 'periodic'} flows, whose maxima"
            " are lower than instantaneous peaks, and far lower in a small basin.",
        )
    year = water_years(record.times, choice.first_month)
    rows = _within(year, choice)
    values = record.values[rows]
    if choice.partial_duration is None:
        maxima = annual_maxima(
            record.times[rows],
            values,
            first_month=choice.first_month,
            min_coverage=choice.min_coverage,
        )
        return PeakRecord(table.source, record.unit, maxima.year, maxima.value, column=column)
    threshold = _amount(choice.partial_duration, record.unit, "--partial-duration")
    places = partial_duration_peaks(
        values, step_s=step_s, threshold=threshold, separation_s=choice.separation_s
    )
    if not places.size:
        raise GeohydroError(
            f"--partial-duration: no peak reaches {choice.partial_duration}. The largest flow is"
            f" {figure(float(np.nanmax(values)))} {record.unit}."
        )
    if missing := int(np.isnan(values).sum()):
        warn("flow_gap", f"{table.source}: {missing:,} steps without a discharge were left out.")
    length_yr = record.step_s[rows][np.isfinite(values)].sum() / (365.25 * DAY_S)
    return PeakRecord(
        table.source, record.unit, year[rows][places], values[places], None, length_yr, column
    )


def _within(year: Ints, choice: PeakChoice) -> Bools:
    first, last = choice.years or (year.min(), year.max())
    rows = (year >= first) & (year <= last)
    if not rows.any():
        raise GeohydroError(f"--years {first}-{last} is outside the record, {_spans(year)}.")
    return rows


def _amount(text: str, unit: str | None, flag: str) -> float:
    if unit is not None:
        return quantity(text, unit, flag)
    value, own_unit = split_quantity(text) or (0.0, "?")
    if own_unit:
        raise GeohydroError(f"{flag}: give a bare number, as the file names no unit, not '{text}'.")
    return value


def _spans(years: Ints) -> str:
    """`1936, 1962–1971`."""
    distinct = np.unique(years)
    runs = np.split(distinct, np.flatnonzero(np.diff(distinct) > 1) + 1)
    return ", ".join(f"{run[0]}–{run[-1]}" if run.size > 1 else str(run[0]) for run in runs)
