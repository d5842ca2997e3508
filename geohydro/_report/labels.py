"""What readers see in place of the names of columns and methods."""

COLUMNS = {
    "area_km2": "Area",
    "area_ratio": "Area ratio",
    "baseflow_m3s": "Baseflow",
    "basin_id": "No.",
    "basin_length_km": "Basin length",
    "centroid_length_km": "Flow length to the centroid",
    "circularity_ratio": "Circularity ratio",
    "compactness_coefficient": "Compactness coefficient",
    "cover_code": "Code",
    "cover_name": "Land cover",
    "curve_number": "CN",
    "dem": "DEM",
    "depth_m": "Greatest depth",
    "downstream_subbasin_id": "Drains to",
    "drainage_density_km_km2": "Drainage density",
    "duration_min": "Duration",
    "filled_km2": "Area raised by conditioning",
    "flow_path_slope": "Its mean slope",
    "in_range": "In range",
    "interflow_mm": "Interflow",
    "kge": "KGE",
    "longest_flow_path_km": "Longest flow path",
    "length_m": "Length",
    "manning_n": "n",
    "mean_area_km2": "Mean area",
    "mean_elevation_m": "Mean elevation",
    "mean_length_km": "Mean length",
    "mean_slope": "Mean land slope",
    "mean_travel_time_min": "Mean travel time",
    "noncontributing_km2": "Area not contributing",
    "nse": "NSE",
    "outlet_elevation_m": "Outlet elevation",
    "overland_flow_length_m": "Overland flow length",
    "peak_change_pct": "Peak change",
    "peak_error_pct": "Peak error",
    "peak_high_m3s": "High",
    "peak_inflow_m3s": "Peak inflow",
    "peak_low_m3s": "Low",
    "peak_m3s": "Peak",
    "peak_outflow_m3s": "Peak outflow",
    "peak_storage_m3": "Peak storage",
    "peak_stage_m": "Peak level",
    "peak_time_error_min": "Peak late by",
    "peak_time_min": "Time of peak",
    "perimeter_km": "Perimeter",
    "rain_mm": "Rain",
    "reach_length_m": "Reach length",
    "relief_m": "Relief",
    "return_period_yr": "Return period",
    "runoff_change_pct": "Runoff change",
    "runoff_mm": "Runoff",
    "shallow_k_m_s": "k",
    "share_pct": "Share",
    "slope_10_85": "Its 10–85 slope",
    "stored_m3": "Kept in ponds",
    "stream_count": "Streams",
    "stream_density_per_km2": "Stream density",
    "stream_length_km": "Length of streams",
    "stream_order": "Order",
    "stream_threshold_km2": "Stream threshold",
    "subbasin_id": "No.",
    "tc99_min": "99% of the area arrives by",
    "tc_min": "Tc",
    "time_min": "Time",
    "upstream_area_km2": "Area drained",
    "velocity_m_s": "Velocity",
    "volume_error_pct": "Volume error",
    "volume_m3": "Volume",
}
_METHODS = {
    "bransby_williams": "Bransby Williams",
    "chow_1962": "Chow (1962)",
    "faa": "FAA (overland)",
    "haktanir_sezen": "Haktanir and Sezen",
    "kerby": "Kerby (overland)",
    "nerc_1975": "NERC (1975)",
    "nrcs": "NRCS unit hydrograph",
    "nrcs_lag": "NRCS lag",
    "temez": "Témez",
    "tr55": "TR-55 graphical",
    "watt_chow": "Watt and Chow",
}
RANGE_IN_BRIEF = "Low to high should hold four real peaks in five, if the rain is right."
RANGE_IN_FULL = (
    "Low to high is the range that held four in five gauged peaks, for basins that were not"
    " calibrated and whose rain was measured. It covers the wetness of the ground, the curve number"
    " and the timing. It leaves out error in the design rain, in the basin's area and in any"
    " reservoir, and it is not known for floods much rarer than those that were gauged."
)
STORMS = {
    **{
        f"type{n}": f"NRCS Type {name}"
        for n, name in (("1", "I"), ("1a", "IA"), ("2", "II"), ("3", "III"))
    },
    **{f"noaa-{letter}": f"NOAA {letter.upper()}" for letter in "abcd"},
    **{f"huff{n}": f"Huff quartile {n}" for n in "1234"},
    "uniform": "uniform",
    "alternating": "alternating-block",
}


def column_label(column: str) -> str:
    return COLUMNS.get(column) or column.replace("_", " ").capitalize()


def method_label(method: str) -> str:
    return _METHODS.get(method) or method.replace("_", " ").capitalize()
