"""The steps in order, without Dagster. `defs.refreshing` runs the same steps as assets."""

from collections import deque
from collections.abc import Callable, Iterator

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

CLEANING: tuple[Callable[[OpenStudy], object], ...] = (
    reading.read_observations,
    reading.list_stations,
    cleaning.flag,
    cleaning.clean,
    scoring.list_holdouts,
)


def clean(study: OpenStudy) -> None:
    for step in CLEANING:
        step(study)


def up_to_posteriors(study: OpenStudy) -> Iterator[object]:
    """Does one step each time that it is advanced."""
    yield from (step(study) for step in CLEANING)
    yield (model := ranking.select(study).combination)
    yield stages.fit_stage(study, "gamma", model)
    yield stages.set_threshold(study, model)
    yield stages.find_exceedances(study, model)
    yield stages.fit_stage(study, "bernoulli", model)
    yield stages.fit_stage(study, "gp", model)


def run(study: OpenStudy) -> None:
    """From the gauges to the published results, with no report."""
    with one_thread():
        deque(up_to_posteriors(study), maxlen=0)
        stages.predict_quantiles(study, study.selected())
        intervals.resample(study)
        design.estimate_trend(study)
        design.fit_durations(study, study.settings.design.durations_days)
        design.tabulate(study)
        diagnostics.diagnose(study)
        publishing.publish_results(study)
