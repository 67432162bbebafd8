"""The selected model's intervals, and the checks on whether to trust it."""

import pandas as pd

from eva_assets.defs.assets.scoring import holdouts as holdouts_asset
from eva_assets.defs.assets.selection import selected_model
from eva_assets.defs.assets.stages import quantile_predictions
from eva_assets.defs.describing import (
    Events,
    asset,
    check,
    checked,
    materialised,
    require,
    table,
    warn_unless,
)
from eva_assets.defs.open_study import OpenStudy
from eva_assets.defs.resources import StudyParam
from eva_assets.results import answers, audit, calibration, observed, posterior, sensitivity
from eva_assets.selection import ranking
from eva_assets.selection.cells import blocks_of
from eva_assets.selection.holdouts import affordable_holdouts
from eva_assets.store import encoding, schema, scores
from eva_assets.store.schema import Table
from eva_assets.tail.estimate import estimate
from eva_assets.tail.law import DailyLaw
from eva_assets.tail.outlook import Outlook
from eva_assets.tail.specification import Combination

GROUP = "results"


@asset(
    group_name=GROUP,
    deps=[selected_model, quantile_predictions],
    check_specs=[
        check(
            "intervals",
            "finite_and_ordered",
            "Quantiles and return levels are finite, in order, and within their intervals.",
        )
    ],
)
def intervals(study: StudyParam) -> Events:
    """Monthly quantiles and return levels, with intervals from refits to resampled years."""
    model, data, predict = study.selected(), study.settings.data, study.settings.predict
    fit, pool = study.fit(model), study.pool(3 * predict.resamples)
    estimated = estimate(study.network, study.record, fit, predict.resamples, pool)
    outlook, solver = Outlook(estimated), study.network.structure(model.smoothing).solver.name
    monthly = answers.monthly_quantiles(outlook, predict.levels)
    curves = answers.return_curves(outlook, predict.return_periods)
    verdict = min(
        audit.finite_and_ordered(monthly, "quantile", "level"),
        audit.finite_and_ordered(curves, "amount", "period_years"),
    )
    yield from require("finite_and_ordered", verdict)
    levels = curves[curves["period_years"].isin(predict.return_periods)]
    summary = posterior.fit_summary(fit, estimated, study.record, data.units, solver)
    frames = {
        schema.MONTHLY_QUANTILES: monthly,
        schema.RETURN_LEVELS: levels,
        schema.RETURN_CURVES: curves,
        schema.POSTERIOR_SUMMARY: posterior.posterior_summary(fit, study.names),
        schema.POSTERIOR_DENSITIES: posterior.posterior_densities(fit, study.settings.method),
        schema.FIT_SUMMARY: summary,
    }
    stamp = study.stamp("intervals", model)
    study.store.write(stamp, frames | encoding.estimate_frames(estimated, data.km_per_degree))
    typical = levels.groupby("period_years", as_index=False)[["amount", "lower", "upper"]].median()
    metadata = {"fit": table(summary), "return levels, median station": table(typical)}
    yield materialised(stamp.fingerprint, metadata, checked("finite_and_ordered", verdict))


@asset(
    group_name=GROUP,
    deps=[selected_model, quantile_predictions, holdouts_asset],
    check_specs=[
        check(
            "diagnostics",
            "rate_near_level",
            "The quantiles are exceeded about as often as their levels say.",
            blocking=False,
        )
    ],
)
def diagnostics(study: StudyParam) -> Events:
    """The fit beside the data: exceedance rates, QQ points, ξ by threshold, skill and doubts."""
    model, levels = study.selected(), study.settings.predict.levels
    record, names, law = study.record, study.names, study.fit(model).law
    frames = {
        schema.ANNUAL_MAXIMA: observed.annual_maxima(record, names),
        schema.MONTHLY_BOXES: observed.monthly_boxes(record, names, levels[-1]),
        schema.EXCEEDANCE_RATES: calibration.exceedance_rates(record, law, names, levels),
        schema.QQ_POINTS: calibration.qq_points(record, law),
        schema.THRESHOLD_STABILITY: calibration.threshold_stability(study.network, record, model),
        schema.SKILL: _skill(study, model),
        **_sensitivity(study, model, law),
    }
    stamp = study.stamp("diagnostics", model)
    study.store.write(stamp, frames)
    shown = schema.SKILL, schema.THRESHOLD_STABILITY, schema.SENSITIVITY
    metadata = {kind.name: table(frames[kind]) for kind in shown if kind in frames}
    verdict = audit.rate_near_level(frames[schema.EXCEEDANCE_RATES])
    yield materialised(stamp.fingerprint, metadata, warn_unless("rate_near_level", verdict))


def _skill(study: OpenStudy, model: Combination) -> pd.DataFrame:
    """From the stored cells if the model has them all; else from a cross-validation of its own."""
    validation, holdouts = study.cross_validation, study.holdouts()
    stored = scores.read_cells(study.store, study.stamp("cv_scores"), holdouts)
    cells = [cell for cell in stored if cell.combination == model]
    if len(cells) < len(holdouts):
        holdouts = affordable_holdouts(holdouts, study.record, study.names, validation.scored)
        blocks = blocks_of(((model, holdout) for holdout in holdouts), len(study.names))
        cells = [found[0] for _, found in study.pool(3 * len(blocks)).map(validation, blocks)]
    return ranking.skill(validation, cells, holdouts)


def _sensitivity(study: OpenStudy, model: Combination, law: DailyLaw) -> dict[Table, pd.DataFrame]:
    """Where a variant is the published data, it is the published fit."""
    flags = study.store.read(study.stamp("quality_flags"), schema.QUALITY_FLAGS)
    excluded = flags.loc[flags["doubtful"], "excluded"]
    if excluded.empty:
        return {}
    laws = {
        variant: law
        if (excluded != kept).all()
        else sensitivity.refit(study.network, study.cleaning.record(kept), model)
        for variant, kept in sensitivity.VARIANTS.items()
    }
    level, months = study.settings.predict.levels[-1], study.record.months_with_data
    summary, both = sensitivity.sensitivity(laws, study.names, level, months, len(excluded))
    return {schema.SENSITIVITY: summary, schema.SENSITIVITY_QUANTILES: both}
