"""The steps in order, without Dagster. `defs.refreshing` runs the same steps as assets."""

from eva_assets.study.open_study import OpenStudy
from eva_assets.study.steps import (
    cleaning,
    design,
    diagnostics,
    intervals,
    publishing,
    ranking,
    reading,
    scoring,
    stages,
)
from eva_assets.workers import one_thread

CLEANING = (
    reading.read_observations,
    reading.list_stations,
    cleaning.flag,
    cleaning.clean,
    scoring.list_holdouts,
)


def clean(study: OpenStudy) -> None:
    for step in CLEANING:
        step(study)


def run(study: OpenStudy) -> None:
    """From the gauges to the published results, with no report."""
    with one_thread():
        clean(study)
        model = ranking.select(study).combination
        stages.fit_stage(study, "gamma", model)
        stages.set_threshold(study, model)
        stages.find_exceedances(study, model)
        stages.fit_stage(study, "bernoulli", model)
        stages.fit_stage(study, "gp", model)
        stages.predict_quantiles(study, model)
        intervals.resample(study)
        design.estimate_trend(study)
        design.fit_durations(study, study.settings.design.durations_days)
        design.tabulate(study)
        diagnostics.diagnose(study)
        publishing.publish_results(study)
