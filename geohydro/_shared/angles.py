"""Longitudes and latitudes written in degrees, minutes and seconds."""

import re

from geohydro._shared.errors import GeohydroError

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW+-]?)\s*{_NUMBER}(?:[\s°º˚D:-]+{_NUMBER}(?:[\s'′’´:-]+{_NUMBER})?)?"
    r"[\s°º˚'′’´\"″”]*([NSEW]?)"
)


def degrees_from_text(text: str, hemispheres: str) -> float:
    """Read an angle like 36°31'09.1"N, W 84 19.398 or -84.3233.

    `hemispheres` is `EW` for a longitude and `NS` for a latitude. The error continues a sentence
    that begins with the text.
    """
    what, most = ("longitude", 360) if hemispheres == "EW" else ("latitude", 90)
    found = _ANGLE.fullmatch(text.strip().upper().replace("−", "-"))
    if found:
        before, *parts, after = found.groups()
        numbers = [float(part.replace(",", ".")) for part in parts if part]
        degrees = sum(number / 60**place for place, number in enumerate(numbers))
        is_sound = all(n % 1 == 0 for n in numbers[:-1]) and all(n < 60 for n in numbers[1:])
        if is_sound and degrees <= most and before + after in ("", "+", "-", *hemispheres):
            return -degrees if before + after in ("-", "S", "W") else degrees
    raise GeohydroError(
        f"is not a {what}. Write it in degrees, like 36.5192 or 36°31'09.1\"{hemispheres[0]}"
    )
