"""The legends of the common land-cover maps. No standard ties their classes to curve numbers."""

from collections.abc import Mapping

from geohydro._shared.errors import GeohydroError, suggestion, warn
from geohydro.cover import _surfaces as s
from geohydro.cover._legend import CoverClass, Legend

_NEAREST = True  # marks a class that no TR-55 row describes, and that takes the nearest one
_Classes = dict[int, tuple[str, s.Surface] | tuple[str, s.Surface, bool]]

_NLCD: _Classes = {
    11: ("Open Water", s.WATER),
    12: ("Perennial Ice/Snow", s.SEALED, _NEAREST),
    21: ("Developed Open Space", s.PARK),
    22: ("Developed Low Intensity", s.SUBURB),
    23: ("Developed Medium Intensity", s.TOWN),
    24: ("Developed High Intensity", s.CITY),
    31: ("Barren Land", s.BARE),
    41: ("Deciduous Forest", s.FOREST),
    42: ("Evergreen Forest", s.FOREST),
    43: ("Mixed Forest", s.FOREST),
    51: ("Dwarf Scrub", s.BRUSH),
    52: ("Shrub/Scrub", s.SPARSE),  # Most of this class lies in the deserts of the West.
    71: ("Grassland/Herbaceous", s.GRASS),
    72: ("Sedge/Herbaceous", s.GRASS),
    73: ("Lichens", s.GRASS, _NEAREST),
    74: ("Moss", s.GRASS, _NEAREST),
    81: ("Pasture/Hay", s.PASTURE),
    82: ("Cultivated Crops", s.ROW_CROPS),
    90: ("Woody Wetlands", s.SWAMP),
    95: ("Emergent Herbaceous Wetlands", s.MARSH),
}
_WORLDCOVER: _Classes = {
    10: ("Tree cover", s.FOREST),
    20: ("Shrubland", s.BRUSH),
    30: ("Grassland", s.GRASS),
    40: ("Cropland", s.ROW_CROPS),
    50: ("Built-up", s.CITY),  # gardens and parks are mapped apart, so little of it is pervious
    60: ("Bare / sparse vegetation", s.BARE),
    70: ("Snow and ice", s.SEALED, _NEAREST),
    80: ("Permanent water bodies", s.WATER),
    90: ("Herbaceous wetland", s.MARSH),
    95: ("Mangroves", s.SWAMP),
    100: ("Moss and lichen", s.GRASS, _NEAREST),
}
_CORINE: _Classes = {
    111: ("Continuous urban fabric", s.CITY),
    112: ("Discontinuous urban fabric", s.TOWN),
    121: ("Industrial or commercial units", s.INDUSTRY),
    122: ("Road and rail networks and associated land", s.ROADS),
    123: ("Port areas", s.CITY, _NEAREST),
    124: ("Airports", s.SUBURB, _NEAREST),
    131: ("Mineral extraction sites", s.GRADED, _NEAREST),
    132: ("Dump sites", s.GRADED, _NEAREST),
    133: ("Construction sites", s.GRADED),
    141: ("Green urban areas", s.PARK),
    142: ("Sport and leisure facilities", s.PARK),
    211: ("Non-irrigated arable land", s.ROW_CROPS),
    212: ("Permanently irrigated land", s.ROW_CROPS),
    213: ("Rice fields", s.PADDY),
    221: ("Vineyards", s.ROW_CROPS, _NEAREST),
    222: ("Fruit trees and berry plantations", s.ORCHARD),
    223: ("Olive groves", s.ORCHARD),
    231: ("Pastures", s.PASTURE),
    241: ("Annual crops associated with permanent crops", s.GRAIN, _NEAREST),
    242: ("Complex cultivation patterns", s.GRAIN, _NEAREST),
    243: ("Agriculture with natural vegetation", s.PASTURE, _NEAREST),
    244: ("Agro-forestry areas", s.ORCHARD),
    311: ("Broad-leaved forest", s.FOREST),
    312: ("Coniferous forest", s.FOREST),
    313: ("Mixed forest", s.FOREST),
    321: ("Natural grasslands", s.GRASS),
    322: ("Moors and heathland", s.BRUSH),
    323: ("Sclerophyllous vegetation", s.BRUSH),
    324: ("Transitional woodland-shrub", s.ORCHARD),
    331: ("Beaches, dunes, sands", s.SAND, _NEAREST),
    332: ("Bare rocks", s.SEALED, _NEAREST),
    333: ("Sparsely vegetated areas", s.SPARSE),
    334: ("Burnt areas", s.BARE, _NEAREST),
    335: ("Glaciers and perpetual snow", s.SEALED, _NEAREST),
    411: ("Inland marshes", s.MARSH),
    412: ("Peat bogs", s.MARSH),
    421: ("Salt marshes", s.MARSH),
    422: ("Salines", s.WATER),
    423: ("Intertidal flats", s.WATER),
    511: ("Water courses", s.WATER),
    512: ("Water bodies", s.WATER),
    521: ("Coastal lagoons", s.WATER),
    522: ("Estuaries", s.WATER),
    523: ("Sea and ocean", s.WATER),
}
_ESRI: _Classes = {  # 10, clouds, is a gap and not a class
    1: ("Water", s.WATER),
    2: ("Trees", s.FOREST),
    4: ("Flooded vegetation", s.MARSH),
    5: ("Crops", s.ROW_CROPS),
    7: ("Built area", s.TOWN),
    8: ("Bare ground", s.BARE),
    9: ("Snow/ice", s.SEALED, _NEAREST),
    11: ("Rangeland", s.GRASS),
}
_DYNAMIC_WORLD: _Classes = {
    0: ("Water", s.WATER),
    1: ("Trees", s.FOREST),
    2: ("Grass", s.GRASS),
    3: ("Flooded vegetation", s.MARSH),
    4: ("Crops", s.ROW_CROPS),
    5: ("Shrub and scrub", s.BRUSH),
    6: ("Built", s.TOWN),
    7: ("Bare", s.BARE),
    8: ("Snow and ice", s.SEALED, _NEAREST),
}
LEGENDS: dict[str, _Classes] = {
    "nlcd": _NLCD,
    "worldcover": _WORLDCOVER,
    "corine": _CORINE,
    "corine-grid": dict(enumerate(_CORINE.values(), start=1)),
    "esri": _ESRI,
    "dynamic-world": _DYNAMIC_WORLD,
}
# Any home-made map numbers its classes 1, 2, 3…, so a fit to these proves little.
_SMALL_CODES = ("corine-grid", "esri", "dynamic-world")


def legend(name: str, condition: s.Condition = "fair") -> Legend:
    """A built-in legend, with TR-55's curve numbers for a hydrologic condition.

    The names are `nlcd`, `worldcover`, `corine` (codes 111 to 523), `corine-grid` (1 to 44),
    `esri` and `dynamic-world`.
    """
    if name not in LEGENDS:
        raise GeohydroError(
            f"There is no built-in legend '{name}'.{suggestion(name, LEGENDS)}"
            f" Choose from {', '.join(LEGENDS)}."
        )
    if condition not in ("poor", "fair", "good"):
        raise GeohydroError(f"condition must be poor, fair or good, not {condition!r}.")
    return _legend_of(name, LEGENDS[name], condition)


def first_legend(name: str, condition: s.Condition) -> Legend:
    """A built-in legend as the first version of the methods had it."""
    if name == "nlcd":
        return _legend_of(name, _NLCD | {52: ("Shrub/Scrub", s.BRUSH)}, condition)
    return legend(name, condition)


def _legend_of(name: str, surfaces: _Classes, condition: s.Condition) -> Legend:
    classes = []
    for code, (title, surface, *nearest) in surfaces.items():
        numbers, basis = surface.curve_numbers(condition)
        cover = CoverClass(
            code,
            title,
            numbers,
            manning_n=s.SHEET_N[surface.sheet],
            shallow_coefficient_m_s=s.SHALLOW_K_M_S[surface.shallow],
            impervious_share=s.IMPERVIOUS_SHARES.get(surface.row or "", 0.0),
            land_use=surface.land_use,
            basis=f"no row: nearest is {basis}" if nearest else basis,
            hillside=surface.hillside,
        )
        classes.append(cover)
    return Legend(name, tuple(classes))


def recognise_legend(shares: Mapping[int, float], most_unknown: float, in_europe: bool) -> str:
    """The one built-in legend that fits a map's codes, given the share that each covers."""
    unknown = {
        name: sum(share for code, share in shares.items() if code not in classes)
        for name, classes in LEGENDS.items()
        if in_europe or name != "corine-grid"
    }
    fitting = [name for name, share in unknown.items() if share == 0] or [
        name
        for name, share in unknown.items()
        if share <= most_unknown and name not in _SMALL_CODES
    ]
    if len(fitting) != 1:
        codes = ", ".join(map(str, sorted(shares)[:20])) + ("…" if len(shares) > 20 else "")
        raise GeohydroError(
            f"Its codes ({codes}) fit {' and '.join(fitting) or 'no built-in legend'}. Name one"
            f" with --legend ({', '.join(LEGENDS)}), or give your own table:"
            " `geohydro legend nlcd -o legend.csv` writes one to edit."
        )
    if fitting[0] in (*_SMALL_CODES, "worldcover"):  # other maps count in tens too
        warn(
            "legend_assumed",
            f"The land cover's codes fit only the {fitting[0]} legend, so that was used. Confirm it"
            f" with --legend {fitting[0]}, or give your own table.",
        )
    return fitting[0]
