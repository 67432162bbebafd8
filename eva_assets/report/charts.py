"""The page's charts of the whole network, as images."""

from dataclasses import dataclass

from eva_assets.report.figures import checks, heat_maps, levels, maps, posteriors, records
from eva_assets.report.figures.panels import Panel
from eva_assets.report.images import Image, browser_text, svg
from eva_assets.report.tables import Tables


@dataclass(frozen=True)
class Charts:
    """A list is empty where its table has nothing to show."""

    without_script: list[Image]
    qq: list[Image]
    rates: list[Image]
    stability: list[Image]
    heat_maps: list[Image]
    sensitivity: list[Image]
    records: list[Image]
    effect_map: list[Image]
    station_effects: list[Image]
    week_effects: list[Image]
    covariate_effects: list[Image]
    tail_index: list[Image]


def draw_charts(tables: Tables) -> Charts:
    with browser_text():
        panels = {"without_script": _answer(tables)} | _checks(tables) | _model(tables)
        return Charts(**{name: list(map(svg, group)) for name, group in panels.items()})


def _answer(tables: Tables) -> list[Panel]:
    """The map at the longest period, and the station with the longest record."""
    name, asked = tables.names[tables.longest_record], tables["return_levels"]
    curve, maxima = tables["return_curves"], tables["annual_maxima"]
    longest = asked[asked["period_years"] == tables.periods[-1]]
    return [
        maps.level_map_panel(tables["stations"], longest, tables.units),
        levels.return_level_panel(
            curve[curve["station"] == name], maxima[maxima["station"] == name], tables.units
        ),
    ]


def _checks(tables: Tables) -> dict[str, list[Panel]]:
    stability, ranking = tables["threshold_stability"], tables["cv_ranking"]
    doubts, chosen = tables["sensitivity_quantiles"], tables.model["threshold_probability"]
    return {
        "qq": checks.qq_panels(tables["qq_points"]),
        "rates": checks.rate_panels(tables["exceedance_rates"]),
        "stability": [checks.stability_panel(stability, chosen)] if len(stability) else [],
        "heat_maps": heat_maps.heat_map_panels(ranking) if len(ranking) > 1 else [],
        "sensitivity": [checks.sensitivity_panel(doubts, tables.units)] if len(doubts) else [],
    }


def _model(tables: Tables) -> dict[str, list[Panel]]:
    stations, summary = tables["stations"], tables["posterior_summary"]
    several = len(stations) > 1
    return {
        "records": [records.record_panel(stations)],
        "effect_map": [maps.effect_map_panel(stations, summary)] if several else [],
        "station_effects": posteriors.term_panels(summary, "station") if several else [],
        "week_effects": posteriors.week_panels(summary),
        "covariate_effects": posteriors.term_panels(summary, "covariate"),
        "tail_index": [posteriors.tail_index_panel(tables["posterior_densities"])],
    }
