"""The effects of the three stages, and the tail index."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eva_assets.report.figures.labels import Rows, mark_weeks
from eva_assets.report.figures.panels import BLUE, INK, MUTED, PALE_BLUE, Panel, compose, legend

# Each stage's name, and the scale of its effects.
STAGES = {
    "gamma": ("Gamma", "Log of the wet-day mean"),
    "bernoulli": ("Bernoulli", "Log odds of an exceedance"),
    "gp": ("Pareto", "Log of the median excess"),
}


def effects(posterior_summary: pd.DataFrame) -> Figure:
    """Station and week effects with their 95% posterior intervals, for the stages given."""
    panels = [*term_panels(posterior_summary, "station"), *week_panels(posterior_summary)]
    return compose(panels, max(len(panels) // 2, 2))


def term_panels(summary: pd.DataFrame, term: str) -> list[Panel]:
    """`term` is "station" or "covariate"."""
    return [_term_panel(stage, rows, term) for stage, rows in _by_stage(summary, term)]


def week_panels(summary: pd.DataFrame) -> list[Panel]:
    return [_week_panel(stage, rows) for stage, rows in _by_stage(summary, "week")]


def _by_stage(summary: pd.DataFrame, term: str) -> list[tuple[str, pd.DataFrame]]:
    rows = summary[summary["term"] == term]
    present = set(rows["stage"])
    return [(stage, rows[rows["stage"] == stage]) for stage in STAGES if stage in present]


def _term_panel(stage: str, table: pd.DataFrame, term: str) -> Panel:
    rows, y = Rows.of(table["level"].tolist()), np.arange(1, len(table) + 1)
    if not rows.labels:
        table = table.sort_values("mean", ascending=False)

    def draw(axes: Axes) -> None:
        axes.axvline(0, color=MUTED, lw=0.6)
        # The effect of a lone station is zero to rounding, which is not worth magnifying.
        axes.update_datalim([(-0.01, 1), (0.01, 1)])
        if rows.labels:
            axes.hlines(y, table["q025"], table["q975"], BLUE, lw=1.2)
            axes.plot(table["mean"], y, "o", ms=2.8, color=INK)
        else:
            axes.fill_betweenx(y, table["q025"], table["q975"], step="mid", color=PALE_BLUE, lw=0)
            axes.plot(table["mean"], y, color=INK, lw=1.2)
        rows.mark(axes)

    name, scale = STAGES[stage]
    counted = "" if rows.labels else f"{term.capitalize()}s, by effect"
    return Panel(draw, f"{name}: {term}s", scale, counted, height=rows.height, left=rows.left)


def _week_panel(stage: str, table: pd.DataFrame) -> Panel:
    table = table.assign(week=table["level"].astype(int)).sort_values("week")

    def draw(axes: Axes) -> None:
        axes.axhline(0, color=MUTED, lw=0.6)
        axes.fill_between(table["week"], table["q025"], table["q975"], color=PALE_BLUE, lw=0)
        axes.plot(table["week"], table["mean"], color=INK, lw=1.2)
        mark_weeks(axes)

    name, scale = STAGES[stage]
    return Panel(draw, f"{name}: weeks", "Month", scale, left=0.7)


def tail_index(densities: pd.DataFrame) -> Figure:
    """The prior and the posterior of ξ, from `posterior_densities`."""
    return compose([tail_index_panel(densities)])


def tail_index_panel(densities: pd.DataFrame) -> Panel:
    rows = densities[densities["term"] == "tail_index"].sort_values("value")

    def draw(axes: Axes) -> None:
        axes.fill_between(rows["value"], rows["posterior"], color=PALE_BLUE, lw=0)
        axes.plot(rows["value"], rows["posterior"], color=BLUE, label="Posterior")
        axes.plot(rows["value"], rows["prior"], "--", color=INK, lw=1, label="Prior")
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
        legend(axes)

    return Panel(draw, "Tail index", "ξ", "Density", width=4.2)
