"""Hydrologic soil groups, from however a soil map labels its units."""

import re
from dataclasses import dataclass

import numpy as np

from geohydro._shared.arrays import Ints, checked
from geohydro._shared.errors import GeohydroError, suggestion, warn

GROUPS = "ABCD"
# TR-55 (1986) appendix A.
TEXTURE_GROUPS = {
    "sand": "A",
    "loamy sand": "A",
    "sandy loam": "A",
    "loam": "B",
    "silt loam": "B",
    "silt": "B",  # absent from the appendix; taken as silt loam
    "sandy clay loam": "C",
    "clay loam": "D",
    "silty clay loam": "D",
    "sandy clay": "D",
    "silty clay": "D",
    "clay": "D",
}
_CODES = {
    "1": "A",
    "2": "B",
    "3": "C",
    "4": "D",
    "11": "A/D",
    "12": "B/D",
    "13": "C/D",
    "14": "D/D",
}
_MODIFIERS = re.compile(
    r"\b(very|extremely|fine|coarse|gravelly|stony|cobbly|channery|flaggy|bouldery)\b"
)


@dataclass(frozen=True)
class Soil:
    group: str
    texture: str | None = None


# Every soil that a map can name: the bare groups first, then the textures.
SOILS = [*map(Soil, GROUPS), *(Soil(group, name) for name, group in TEXTURE_GROUPS.items())]
GROUP_OF_SOIL = np.array([GROUPS.index(soil.group) for soil in SOILS], np.int8)
_TYPICAL_TEXTURES = {"A": "loamy sand", "B": "loam", "C": "sandy clay loam", "D": "clay loam"}


def textures_of(positions: Ints) -> np.ndarray:
    """The textures of some of `SOILS`. A bare group takes a typical one, with a warning."""
    soils = [SOILS[position] for position in positions]
    if any(soil.texture is None for soil in soils):
        pairs = ", ".join(f"{group} as {name}" for group, name in _TYPICAL_TEXTURES.items())
        warn(
            "texture_assumed",
            f"The soils give groups but no textures, so Green–Ampt took {pairs}. Give a field of"
            " textures with --soil-field, or one for all with --texture.",
        )
    return np.array([soil.texture or _TYPICAL_TEXTURES[soil.group] for soil in soils])


def texture_named(text: str) -> str:
    """The USDA texture that a user typed, in its usual spelling."""
    soil = soil_of(text, drained=False)
    if soil is None or soil.texture is None:
        raise GeohydroError(
            f"--texture '{text}' is no USDA texture."
            f"{suggestion(text, TEXTURE_GROUPS)} Choose from {', '.join(TEXTURE_GROUPS)}."
        )
    return soil.texture


def soil_group(label: str | float, *, drained: bool = False) -> str:
    """`A` to `D`, from a letter, a dual group, a code (1-4; HYSOGs 11-14) or a USDA texture name.

    A dual group such as `B/D` is D unless the land is `drained`.
    """
    soil = soil_of(label, drained)
    if soil is None:
        raise GeohydroError(
            f"'{label}' is not a soil group. Give A to D, a dual group like B/D, 1 to 4, 11 to 14,"
            " or a texture like silt loam."
        )
    return soil.group


def soil_of(label: object, drained: bool) -> Soil | None:
    text = re.sub(r"\.0*$", "", str(label).strip())
    text = re.sub(r"^(hsg|(hydrologic )?(soil )?group)[\s_-]*(?=[A-D])", "", text, flags=re.I)
    if match := re.fullmatch(r"([A-D])(\s*[/-]?\s*D)?", _CODES.get(text, text).upper()):
        return Soil("D" if match[2] and not drained else match[1])
    words = _MODIFIERS.sub("", re.sub(r"[_-]", " ", text.lower())).split()
    texture = " ".join(words).replace("silty loam", "silt loam")
    return Soil(TEXTURE_GROUPS[texture], texture) if texture in TEXTURE_GROUPS else None


def soil_texture(*, sand_percent: float, clay_percent: float) -> str:
    """The class of the USDA texture triangle (Soil Survey Manual, chapter 3)."""
    sand = float(checked("sand_percent", sand_percent, at_least=0, at_most=100))
    clay = float(checked("clay_percent", clay_percent, at_least=0, at_most=100))
    silt = 100 - sand - clay
    if silt < -1:
        raise GeohydroError(f"Sand and clay add up to {sand + clay:g}%, which is over 100%.")
    rules = (
        ("sand", silt + 1.5 * clay < 15),
        ("loamy sand", silt + 2 * clay < 30),
        ("sandy clay", clay >= 35 and sand > 45),
        ("silty clay", clay >= 40 and silt >= 40),
        ("clay", clay >= 40),
        ("silty clay loam", clay >= 27 and sand <= 20),
        ("clay loam", clay >= 27 and sand <= 45),
        ("sandy clay loam", clay >= 20 and silt < 28),
        ("silt", silt >= 80 and clay < 12),
        ("silt loam", silt >= 50),
        ("loam", clay >= 7 and sand <= 52),
    )
    return next((name for name, holds in rules if holds), "sandy loam")
