"""Matplotlib figures of the result tables. They are made without pyplot, so none stays open."""

from eva_assets.report.figures.heat_maps import cv_heat_maps
from eva_assets.report.figures.levels import return_levels, weekly_quantiles
from eva_assets.report.figures.maps import return_level_map
from eva_assets.report.figures.posteriors import effects, tail_index
from eva_assets.report.figures.records import record_lengths

__all__ = [
    "cv_heat_maps",
    "effects",
    "record_lengths",
    "return_level_map",
    "return_levels",
    "tail_index",
    "weekly_quantiles",
]
