"""Predictions as GeoJSON (RFC 7946): a point for each place, with all its values."""

import json
from typing import Any, TextIO

import pandas as pd

from eva_assets.writers.layout import ABOUT_PLACE, Layout


def write_geojson(table: pd.DataFrame, units: str, file: TextIO) -> None:
    """Properties are flat, as map programs want: `quantile_month7_level0.998`, `upper_period…`."""
    layout = Layout.of(table)
    labels = [
        "".join(
            f"_{axis.removesuffix('_years')}{value:.10g}"
            for axis, value in zip(layout.axes, values, strict=True)
        )
        for values in table[list(layout.axes)].drop_duplicates().itertuples(index=False)
    ]
    values = {
        name + label: column
        for name in layout.values
        for label, column in zip(
            labels, table[name].to_numpy().reshape(-1, len(labels)).T, strict=True
        )
    }
    places = table.iloc[:: len(labels)][[name for name in ABOUT_PLACE if name in table]]
    wide = pd.concat([places.reset_index(drop=True), pd.DataFrame(values)], axis=1).assign(
        units=units
    )
    features = [
        _feature(row) for row in wide.astype(object).where(wide.notna(), None).to_dict("records")
    ]
    json.dump(
        {"type": "FeatureCollection", "features": features},
        file,
        ensure_ascii=False,
        allow_nan=False,
    )
    file.write("\n")


def _feature(row: dict[Any, Any]) -> dict[str, Any]:
    lon, lat = row.pop("lon"), row.pop("lat")
    point = {"type": "Point", "coordinates": [round(lon - 360, 9) if lon > 180 else lon, lat]}
    finite = {name: None if value == float("inf") else value for name, value in row.items()}
    return {"type": "Feature", "geometry": point, "properties": finite}
