"""Which legend a map of land cover follows, and which of its classes each label means."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyproj

from geohydro._io.maps.class_maps import ClassMap
from geohydro._pipeline.basin.cover_maps import MOST_GAP, Sampler
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import about, warn
from geohydro.cover import LEGENDS, Legend, recognise_legend

_PADDING_CODES = (0, 127, 128, 250, 255)  # what fills a map's margin when nodata is undeclared
_FEWEST_CLASSES = 3


def with_legend(
    source: str,
    found: ClassMap,
    given: Legend | None,
    built_in: Callable[[str], Legend],
    sampler: Sampler,
) -> tuple[ClassMap, Legend]:
    """The map with the legend's codes for labels, and the legend: the `given` or a built-in one."""
    has_names = bool(found.names) or any(isinstance(label, str) for label in found.labels)
    if given and not (has_names or found.stored):
        return found, given
    if given:
        # A legend may have been written for the raster's own values, whatever its table says.
        readings = [
            _by_name(found, given),
            found,
            replace(found, labels=found.stored or found.labels),
        ]
        return max(readings, key=lambda map_: round(_known_share(map_, given, sampler), 2)), given
    if has_names:
        named = [(_by_name(found, one), one) for one in map(built_in, LEGENDS)]
        # Of legends that share their names, one that has the map's codes too comes first.
        named.sort(key=lambda pair: pair[0].labels != found.labels)
        for reading, candidate in named:
            if _known_share(reading, candidate, sampler) >= 1 - MOST_GAP:
                return reading, candidate
    shares = sampler.shares(found)
    if not any(0 in codes and shares.keys() <= codes.keys() for codes in LEGENDS.values()):
        shares = {code: share for code, share in shares.items() if code not in _PADDING_CODES}
    shares.pop(None, None)
    west, south, *_ = sampler.grid.bounds_in(pyproj.CRS("EPSG:4326"))
    in_europe = sampler.grid.crs is not None and -32 < west < 45 and south > 27
    with about(source):
        recognised = built_in(recognise_legend(shares, MOST_GAP, in_europe))
    _check_names(source, found, recognised, sampler)
    return found, recognised


def check_not_land_cover(source: str, values: Floats, what: str, most_lowest: float) -> None:
    """Warn of numbers that are all codes of one legend, and of which the lowest is low enough."""
    sample = values.ravel()[:: max(1, values.size // 100_000)]
    distinct = set(np.unique(sample[sample > 0]).tolist())
    if len(distinct) < _FEWEST_CLASSES or min(distinct) > most_lowest or (sample == 0).mean() > 0.5:
        return
    for name in ("nlcd", "worldcover"):
        # Real percentages may all be multiples of ten, but then some are 0.
        if distinct <= LEGENDS[name].keys() and (name == "nlcd" or sample.all()):
            warn(
                "land_cover_as_numbers",
                f"{source} was read as {what}, but all its values are class codes of the {name}"
                " legend. If it is land cover, give it as --land-cover instead.",
                "serious",
            )
            return


def _words(name: object) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W_]+", str(name or "").casefold())) - {"and", "or"}


def _by_name(found: ClassMap, legend: Legend) -> ClassMap:
    """The map with the code of each label's name. A name that two classes share tells nothing."""
    counts = Counter(_words(row.name) for row in legend.classes)
    codes = {_words(row.name): row.code for row in legend.classes if counts[_words(row.name)] == 1}
    labels: list[object] = [codes.get(_words(name)) for name in found.names or found.labels]
    agree = [
        code == own for code, own in zip(labels, found.labels, strict=True) if code is not None
    ]
    # Where most names confirm the map's own codes, the rest are only worded differently.
    return found if all(agree) and len(agree) > len(labels) / 2 else replace(found, labels=labels)


def _known_share(found: ClassMap, legend: Legend, sampler: Sampler) -> float:
    shares = sampler.shares(found)
    return sum(shares.get(row.code, 0) for row in legend.classes)


def _check_names(source: str, found: ClassMap, legend: Legend, sampler: Sampler) -> None:
    """Small codes fit a built-in legend by chance, which the map's own names can show."""
    if not found.names:
        return
    titles: dict[object, str] = {row.code: row.name for row in legend.classes}
    shares = sampler.shares(found)
    clashes = {
        label: name
        for label, name in zip(found.labels, found.names, strict=True)
        if name and label in titles and not _words(name) & _words(titles[label])
    }
    if sum(shares.get(label, 0) for label in clashes) > 0.5:
        code = max(clashes, key=lambda label: shares.get(label, 0))
        warn(
            "legend_mismatch",
            f"The attribute table of {source} calls {code} '{clashes[code]}', but the {legend.name}"
            f" legend that its codes fit calls it '{titles[code]}'. Give your own table with"
            f" --legend, or confirm with --legend {legend.name}.",
            "serious",
        )
