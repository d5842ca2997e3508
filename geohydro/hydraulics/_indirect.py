"""A flood's peak discharge from its high-water marks.

Sources: Dalrymple and Benson (1967), Measurement of peak discharge by the slope-area method, and
Matthai (1967), on width contractions: USGS Techniques of Water-Resources Investigations 3-A2, 3-A4.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.text import figure
from geohydro.hydraulics._constants import GRAVITY_M_S2
from geohydro.hydraulics._surveyed import Surveyed
from geohydro.hydraulics._uniform import conveyance_m3s

_SETTLED = 0.001  # the relative distance from the answer at which trials end
_SMALL_FALL_M = 0.15
_REACHES_AGREE = 1.25


@dataclass(frozen=True, kw_only=True)
class FloodSection:
    """A cross-section at the flood's peak. Without a top width it has no Froude number."""

    name: str
    water_level_m: float
    area_m2: float
    conveyance_m3s: float
    velocity_coefficient: float = 1.0
    top_width_m: float | None = None

    def __post_init__(self) -> None:
        checked("water_level_m", self.water_level_m)
        checked("area_m2", self.area_m2, above=0)
        checked("conveyance_m3s", self.conveyance_m3s, above=0)
        checked("velocity_coefficient", self.velocity_coefficient, at_least=1)
        if self.top_width_m is not None:
            checked("top_width_m", self.top_width_m, above=0)

    @classmethod
    def from_survey(
        cls, section: Surveyed, *, name: str, water_level_m: float, manning_n: float | None = None
    ) -> "FloodSection":
        """The properties of a surveyed or compound section under a high-water level."""
        depth = float(checked("water_level_m", water_level_m)) - section.bed_elevation_m
        if depth <= 0:
            raise GeohydroError(
                f"The high water, {water_level_m:g} m, is not above the bed,"
                f" {section.bed_elevation_m:g} m. Give both in one datum."
            )
        section._warn_if_divided(depth)
        return cls(
            name=name,
            water_level_m=water_level_m,
            area_m2=float(section.area_m2(depth)),
            conveyance_m3s=float(conveyance_m3s(section, depth_m=depth, manning_n=manning_n)),
            velocity_coefficient=float(section.velocity_coefficient(depth)),
            top_width_m=float(section.top_width_m(depth)),
        )

    def velocity_head_m(self, discharge_m3s: float) -> float:
        """α V² / 2g."""
        return self.velocity_coefficient * (discharge_m3s / self.area_m2) ** 2 / (2 * GRAVITY_M_S2)

    def froude_number(self, discharge_m3s: float) -> float | None:
        """V √(α T / (g A)), with top width T."""
        if self.top_width_m is None:
            return None
        return math.sqrt(2 * self.velocity_head_m(discharge_m3s) * self.top_width_m / self.area_m2)


@dataclass(frozen=True)
class SlopeAreaTrial:
    """One round: k times the drop in velocity head, the friction slope, and the discharge."""

    head_correction_m: float
    friction_slope: float
    discharge_m3s: float


@dataclass(frozen=True)
class SlopeAreaReach:
    """The reach between two sections. `weight` is its share of the whole fall."""

    upstream: FloodSection
    downstream: FloodSection
    length_m: float
    fall_m: float
    conveyance_m3s: float
    expanding: bool
    trials: tuple[SlopeAreaTrial, ...]
    discharge_m3s: float
    weight: float


@dataclass(frozen=True)
class SlopeArea:
    """The peak discharge, and the working for each reach from upstream down."""

    discharge_m3s: float
    reaches: tuple[SlopeAreaReach, ...]


def slope_area(sections: Sequence[FloodSection], *, reach_length_m: ArrayLike) -> SlopeArea:
    """Peak discharge from two or more sections, listed from upstream down, and their spacing.

    In a reach, K is the geometric mean of the conveyances at its ends, and the first trial is
    Q = K √(fall / L). Each later one takes the friction slope
    S_f = (fall + k (α_up V_up² − α_down V_down²) / 2g) / L, with k = 1 where the reach contracts
    and 0.5 where it expands. The last trial is the exact solution of these equations; where
    trials would swing or creep, it follows the first at once.

    Several reaches give the weighted mean 1 / Q² = Σ w_i / Q_i², where w_i is a reach's share of
    the fall. That is the one discharge which balances the energy from first section to last.

    Source: Dalrymple and Benson (1967), USGS TWRI 3-A2.
    """
    lengths = np.atleast_1d(checked("reach_length_m", reach_length_m, above=0))
    if len(sections) < 2 or lengths.shape != (len(sections) - 1,):
        raise GeohydroError(
            "The slope-area method needs at least 2 sections and a length between each pair, not"
            f" {len(sections)} and {lengths.size}."
        )
    pairs = list(itertools.pairwise(sections))
    fall = sum(_fall_m(*pair) for pair in pairs)
    reaches = tuple(
        _reach(*pair, length, fall) for pair, length in zip(pairs, lengths.tolist(), strict=True)
    )
    discharge = sum(reach.weight / reach.discharge_m3s**2 for reach in reaches) ** -0.5
    _warn_of_weak_reaches(reaches)
    _warn_of_supercritical_flow(sections, discharge)
    return SlopeArea(discharge, reaches)


def _fall_m(upstream: FloodSection, downstream: FloodSection) -> float:
    fall = upstream.water_level_m - downstream.water_level_m
    if fall <= 0:
        raise GeohydroError(
            f"The water surface {'rises downstream' if fall else 'is level'} from section"
            f" {upstream.name} to section {downstream.name}, and the method needs a fall. Check"
            " the high-water marks and which end is upstream, or leave a section out."
        )
    return fall


def _reach(
    upstream: FloodSection, downstream: FloodSection, length: float, whole_fall: float
) -> SlopeAreaReach:
    fall = _fall_m(upstream, downstream)
    conveyance = math.sqrt(upstream.conveyance_m3s * downstream.conveyance_m3s)
    head_drop = upstream.velocity_head_m(1) - downstream.velocity_head_m(1)  # at 1 m³/s
    expanding = head_drop > 0
    correction = (0.5 if expanding else 1.0) * head_drop

    def trial_after(discharge: float) -> SlopeAreaTrial:
        head = correction * discharge**2
        slope = (fall + head) / length
        return SlopeAreaTrial(head + 0.0, slope, conveyance * math.sqrt(slope))

    # Each trial multiplies the error in Q² by this.
    gain = correction * conveyance**2 / length
    if gain >= 1:
        raise GeohydroError(
            f"The reach from section {upstream.name} to section {downstream.name} widens so fast"
            " that no discharge fits: it would regain more head than friction takes. Use a longer"
            " reach, or one that is uniform or contracts."
        )
    trials = [trial_after(0)]
    exact = trials[0].discharge_m3s / math.sqrt(1 - gain)
    while abs(gain) < 0.7 and abs(trials[-1].discharge_m3s / exact - 1) > _SETTLED:
        trials.append(trial_after(trials[-1].discharge_m3s))
    if gain:
        trials.append(trial_after(exact))
    return SlopeAreaReach(
        upstream=upstream,
        downstream=downstream,
        length_m=length,
        fall_m=fall,
        conveyance_m3s=conveyance,
        expanding=expanding,
        trials=tuple(trials),
        discharge_m3s=exact,
        weight=fall / whole_fall,
    )


def _warn_of_weak_reaches(reaches: Sequence[SlopeAreaReach]) -> None:
    for reach in reaches:
        name = f"The reach from section {reach.upstream.name} to section {reach.downstream.name}"
        # The share by which k = 0 would lower the discharge.
        doubt = 1 - reach.trials[0].discharge_m3s / reach.discharge_m3s
        if doubt > 0.05:
            warn(
                "expanding_reach",
                f"{name} expands, and half its drop in velocity head is assumed to be regained."
                f" If none is, its discharge is {doubt:.0%} lower. Prefer a reach that contracts.",
            )
    if sum(reach.fall_m for reach in reaches) < _SMALL_FALL_M:
        warn(
            "small_fall",
            "The water falls less than 0.15 m (0.5 ft) in all, so a small error in a mark changes"
            " the discharge a great deal. Use a longer reach.",
        )
    discharges = [reach.discharge_m3s for reach in reaches]
    if (spread := max(discharges) / min(discharges)) > _REACHES_AGREE:
        warn(
            "reaches_disagree",
            f"One reach gives {figure(spread)} times the discharge of another. Check the marks"
            " and the roughness, and look for inflow or backwater between the sections.",
        )


def _warn_of_supercritical_flow(sections: Sequence[FloodSection], discharge: float) -> None:
    names = [section.name for section in sections if (section.froude_number(discharge) or 0) > 1]
    if names:
        warn(
            "supercritical_flow",
            f"The flow comes out supercritical at section {', '.join(names)}. That is rare in a"
            " natural channel: the roughness may be too low, and the discharge too high.",
        )


def contracted_opening_m3s(
    *,
    approach: FloodSection,
    opening: FloodSection,
    discharge_coefficient: float,
    approach_length_m: float,
    opening_length_m: float,
) -> float:
    """Peak discharge from the fall between an approach section and a bridge opening.

    Q = C A₃ √(2g (fall + α₁ V₁² / 2g − h_f)), with the friction loss
    h_f = L_approach Q² / (K₁ K₃) + L_opening Q² / K₃². Section 1 is the approach, and section 3
    the opening at its downstream end. The coefficient C, which depends on the abutments and is
    mostly 0.7 to 1, also covers the uneven velocity in the opening.

    Source: Matthai (1967), USGS TWRI 3-A4.
    """
    coefficient = checked("discharge_coefficient", discharge_coefficient, above=0, at_most=1)
    approach_length = checked("approach_length_m", approach_length_m, at_least=0)
    opening_length = checked("opening_length_m", opening_length_m, at_least=0)
    fall = _fall_m(approach, opening)
    # Each head is taken at 1 m³/s, and grows as Q².
    jet_head = 1 / (2 * GRAVITY_M_S2 * (coefficient * opening.area_m2) ** 2)
    friction = (
        approach_length / approach.conveyance_m3s + opening_length / opening.conveyance_m3s
    ) / opening.conveyance_m3s
    if opening.area_m2 >= approach.area_m2 or jet_head <= approach.velocity_head_m(1):
        raise GeohydroError(
            f"The flow does not contract from section {approach.name} to section {opening.name}."
            " Check which is the opening, or use the slope-area method."
        )
    discharge = math.sqrt(fall / (jet_head - approach.velocity_head_m(1) + friction))
    if fall < _SMALL_FALL_M or fall < 4 * friction * discharge**2:
        warn(
            "small_fall",
            "The fall through the opening is less than 0.15 m (0.5 ft), or than 4 times the"
            " friction loss, so the discharge is uncertain.",
        )
    _warn_of_supercritical_flow([approach, opening], discharge)
    return discharge


def high_water_profile_m(distance_m: Floats, banks: Sequence[tuple[Floats, Floats]]) -> Floats:
    """The water level at these distances down a river, from the high-water marks on its banks.

    Each bank has the rising distances of its marks and their levels. Its profile runs straight
    from mark to mark, and the water level is the mean of the banks' profiles.
    """
    return np.mean([np.interp(distance_m, along, level) for along, level in banks], axis=0)
