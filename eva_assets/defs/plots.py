"""Figures as asset metadata. Matplotlib is loaded only once one is drawn."""

import dagster as dg
import pandas as pd


def record_lengths(stations: pd.DataFrame) -> dg.MarkdownMetadataValue:
    return _drawn("record_lengths", stations)


def effects(summary: pd.DataFrame) -> dg.MarkdownMetadataValue:
    return _drawn("effects", summary)


def tail_index(densities: pd.DataFrame) -> dg.MarkdownMetadataValue:
    return _drawn("tail_index", densities)


def weekly_quantiles(weekly: pd.DataFrame, units: str) -> dg.MarkdownMetadataValue:
    return _drawn("weekly_quantiles", weekly, units)


def cv_heat_maps(ranking: pd.DataFrame) -> dg.MarkdownMetadataValue:
    return _drawn("cv_heat_maps", ranking)


def _drawn(name: str, *arguments: object) -> dg.MarkdownMetadataValue:
    from eva_assets.report import figures, images

    uri = images.png(getattr(figures, name)(*arguments))
    return dg.MetadataValue.md(f"![{name.replace('_', ' ')}]({uri})")
