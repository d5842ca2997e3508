"""Legends as tables that a user can edit."""

from pathlib import Path

import numpy as np
import pandas as pd

from geohydro._io.tables.table import Table, TableOptions, read_table
from geohydro._shared.errors import about, warn
from geohydro.cover import SHORT_GRASS_K_M_S, SHORT_GRASS_N, CoverClass, Legend

_CODE = ("code", "cover_code", "value", "class", "gridcode", "id")
_GROUPS = [(f"cn_{group}", group, f"hsg_{group}", f"curve_number_{group}") for group in "abcd"]


def legend_table(legend: Legend) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "code": cover.code,
            "name": cover.name,
            **{names[0]: n for names, n in zip(_GROUPS, cover.curve_numbers, strict=True)},
            "manning_n": cover.manning_n,
            "shallow_k_m_s": cover.shallow_coefficient_m_s,
            "impervious_pct": round(100 * cover.impervious_share, 6),
            "land_use": cover.land_use,
            "basis": cover.basis,
            "hillside": cover.hillside,
        }
        for cover in legend.classes
    )


def read_legend(path: str, options: TableOptions) -> Legend:
    expected = (*_CODE, "name", "cn", "curve_number", *(names[0] for names in _GROUPS), *"abcd")
    table = read_table(path, expected=expected, options=options)
    code = table.require(*_CODE)
    codes = table.numbers(code)
    table.refuse(codes % 1 != 0, code, "is not a whole number")
    table.refuse(pd.Series(codes).duplicated(), code, "is listed twice. Keep one row")
    one_for_all = None if table.find(*_GROUPS[0]) else table.find("cn", "curve_number")
    numbers = np.column_stack([table.numbers(one_for_all or table.require(*g)) for g in _GROUPS])
    n = _numbers(table, "manning_n", "mannings_n", "n", "roughness")
    k = table.quantity("shallow_k", unit="m/s", blanks=True, required=False)
    k = np.full(len(table), np.nan) if k is None else k
    impervious = np.nan_to_num(_numbers(table, "impervious_pct")) / 100
    names = _text(table, "name", "cover_name", "description")
    land_use, basis = _text(table, "land_use"), _text(table, "basis")
    hillside = _text(table, "hillside")
    classes = []
    for i, row in enumerate(table.row_numbers):
        with about(f"{path}, row {row}"):
            cover = CoverClass(
                int(codes[i]),
                names[i] or f"class {codes[i]:.0f}",
                tuple(numbers[i].tolist()),
                manning_n=SHORT_GRASS_N if np.isnan(n[i]) else float(n[i]),
                shallow_coefficient_m_s=SHORT_GRASS_K_M_S if np.isnan(k[i]) else float(k[i]),
                impervious_share=float(impervious[i]),
                land_use=land_use[i].lower(),
                basis=basis[i],
                hillside=hillside[i].lower(),
            )
        classes.append(cover)
    for name, values, grass in (
        ("manning_n", n, SHORT_GRASS_N),
        ("shallow_k_m_s", k, SHORT_GRASS_K_M_S),
    ):
        if blank := int(np.isnan(values).sum()):
            warn(
                "roughness_assumed",
                f"{path} gives no {name} for {blank} of its classes, so they took short grass's,"
                f" {grass}. Its columns are {', '.join(table.headings.values())}.",
            )
    return Legend(Path(path).name, tuple(classes))


def _numbers(table: Table, *names: str) -> np.ndarray:
    column = table.find(*names)
    return table.numbers(column, blanks=True) if column else np.full(len(table), np.nan)


def _text(table: Table, *names: str) -> list[str]:
    column = table.find(*names)
    return table.text(column, blanks=True) if column else [""] * len(table)
