"""The paper's three stages, for each combination of hyperparameters."""

from collections.abc import Callable
from typing import Any

import dagster as dg

from eva_assets import keys
from eva_assets.defs import partitions, plots, sources
from eva_assets.defs.assets.record import cleaned_series
from eva_assets.defs.describing import (
    Events,
    Metadata,
    asset,
    check,
    checked,
    materialised,
    require,
    warn_unless,
)
from eva_assets.defs.open_study import OpenStudy
from eva_assets.defs.resources import StudyParam
from eva_assets.errors import FitError
from eva_assets.inla.model import LatentModel
from eva_assets.inla.nested import Posterior
from eva_assets.results import answers, audit
from eva_assets.results.audit import Verdict
from eva_assets.results.posterior import stage_densities, stage_summary
from eva_assets.store import encoding, schema
from eva_assets.tail import stages
from eva_assets.tail.fit import fit_stage, surface
from eva_assets.tail.specification import Combination

# A run over more partitions than this draws no plots: they would take longer than the fits.
MOST_PLOTTED = 12


def _stage(deps: list[Any], by: dg.PartitionsDefinition = partitions.models, **rest: Any) -> Any:
    policy = dg.BackfillPolicy.single_run()
    return asset(
        group_name="tail_model", deps=deps, partitions_def=by, backfill_policy=policy, **rest
    )


def _converged(stage: str) -> list[dg.AssetCheckSpec]:
    description = "Newton's method reached every mode, and the integration settled."
    return [check(f"{stage}_posterior", "converged", description)]


def _models(context: dg.AssetExecutionContext) -> dict[str, Combination]:
    if context.asset_key.path[-1] == "gamma_posterior":
        return {key: Combination(keys.parse_smoothing(key)) for key in context.partition_keys}
    return {key: keys.parse_combination(key) for key in context.partition_keys}


def _plotted(context: dg.AssetExecutionContext) -> bool:
    return len(context.partition_keys) <= MOST_PLOTTED


def _fit_each(
    context: dg.AssetExecutionContext,
    study: OpenStudy,
    stage: str,
    build: Callable[[Combination], LatentModel],
) -> Events:
    table, nodes = schema.POSTERIORS[stage], 0
    for key, model in _models(context).items():
        latent_model = build(model)
        try:
            posterior = fit_stage(stage, latent_model)
        except FitError as error:
            yield checked("converged", Verdict(False, f"{key}: {error}"))
            raise
        frame = encoding.posterior_frame(stage, posterior)
        study.store.write(study.stamp(table.name, model), {table: frame})
        metadata = _describe(study, stage, model, posterior, _plotted(context))
        context.add_asset_metadata({"solver": latent_model.solver.name, **metadata}, None, key)
        nodes += posterior.nodes
    verdict = Verdict(True, f"All {nodes} integration nodes converged.")
    yield materialised(study.fingerprints.fitted, None, checked("converged", verdict))


def _describe(
    study: OpenStudy, stage: str, model: Combination, posterior: Posterior, plotted: bool
) -> Metadata:
    summary = stage_summary(stage, posterior, study.names, model.smoothing.covariates)
    metadata: dict[str, Any] = {"integration nodes": posterior.nodes}
    for row in summary[summary["level"].isna()].to_dict("records"):
        metadata[row["term"]] = row["mean"]
        metadata[f"{row['term']}, 95%"] = f"{row['q025']:.3f} to {row['q975']:.3f}"
    if plotted:
        metadata["effects"] = plots.effects(summary)
        if stage == "gp":
            densities = stage_densities(stage, posterior, study.settings.method)
            metadata["prior and posterior of ξ"] = plots.tail_index(densities)
    return metadata


@_stage(
    [cleaned_series, sources.model_settings], partitions.smoothings, check_specs=_converged("gamma")
)
def gamma_posterior(context: dg.AssetExecutionContext, study: StudyParam) -> Events:
    """Stage 1: the Gamma law of wet-day amounts, with station and week effects in its mean."""

    def build(model: Combination) -> LatentModel:
        return stages.gamma_model(study.network.structure(model.smoothing), study.sample)

    yield from _fit_each(context, study, "gamma", build)


@_stage([gamma_posterior])
def threshold_field(context: dg.AssetExecutionContext, study: StudyParam) -> Events:
    """The amount above which a day counts as extreme, for each station and week."""
    for key, model in _models(context).items():
        gamma = surface(
            study.network.design(model.smoothing), study.posterior("gamma", model).means
        )
        threshold = stages.threshold_of(gamma, model.threshold_probability)
        frame = encoding.threshold_frame(study.names, threshold)
        study.store.write(study.stamp("threshold_field", model), {schema.THRESHOLD_FIELD: frame})
        extent = {"lowest": float(threshold.amount.min()), "highest": float(threshold.amount.max())}
        context.add_asset_metadata({"units": study.settings.data.units, **extent}, None, key)
    yield materialised(study.fingerprints.fitted)


@_stage(
    [threshold_field, cleaned_series],
    check_specs=[
        check(
            "exceedance_indicators",
            "rate_near_level",
            "The share of wet days above the threshold is near 1 − threshold_probability.",
            blocking=False,
        )
    ],
)
def exceedance_indicators(context: dg.AssetExecutionContext, study: StudyParam) -> Events:
    """The days above the threshold. Every other observed day has the indicator 0."""
    verdicts, wet_days = [], len(study.sample.wet_days.day)
    for key, model in _models(context).items():
        exceedances = stages.exceedances_of(study.sample, study.threshold(model))
        frame = encoding.exceedances_frame(study.names, exceedances)
        stamp = study.stamp("exceedance_indicators", model)
        study.store.write(stamp, {schema.EXCEEDANCE_INDICATORS: frame})
        verdicts.append(audit.threshold_rate(len(frame), wet_days, model.threshold_probability))
        metadata = {"exceedances": len(frame), "share of wet days": len(frame) / wet_days}
        context.add_asset_metadata(metadata, None, key)
    yield materialised(
        study.fingerprints.fitted, None, warn_unless("rate_near_level", min(verdicts))
    )


@_stage([exceedance_indicators], check_specs=_converged("bernoulli"))
def bernoulli_posterior(context: dg.AssetExecutionContext, study: StudyParam) -> Events:
    """Stage 2: the chance that a day passes the threshold."""

    def build(model: Combination) -> LatentModel:
        structure = study.network.structure(model.smoothing)
        return stages.bernoulli_model(structure, study.sample.days, study.exceedances(model))

    yield from _fit_each(context, study, "bernoulli", build)


@_stage([exceedance_indicators], check_specs=_converged("gp"))
def gp_posterior(context: dg.AssetExecutionContext, study: StudyParam) -> Events:
    """Stage 3: the generalized Pareto law of the excesses, and its tail index ξ."""

    def build(model: Combination) -> LatentModel:
        structure = study.network.structure(model.smoothing)
        return stages.gp_model(structure, study.threshold(model), study.exceedances(model))

    yield from _fit_each(context, study, "gp", build)


@_stage(
    [bernoulli_posterior, gp_posterior, sources.model_settings],
    check_specs=[
        check(
            "quantile_predictions",
            "finite_and_ordered",
            "Quantiles are finite and not negative, and rise with the level.",
        )
    ],
)
def quantile_predictions(context: dg.AssetExecutionContext, study: StudyParam) -> Events:
    """The daily quantiles at each station and week, at the posterior means."""
    levels, units = study.settings.predict.levels, study.settings.data.units
    for key, model in _models(context).items():
        law, months = study.fit(model).law, study.record.months_with_data
        weekly = answers.weekly_quantiles(study.names, law, levels, months)
        verdict = audit.finite_and_ordered(weekly, "quantile", "level")
        yield from require("finite_and_ordered", verdict)
        study.store.write(
            study.stamp("quantile_predictions", model), {schema.WEEKLY_QUANTILES: weekly}
        )
        means = weekly.groupby("level")["quantile"].mean()
        metadata: dict[str, Any] = {f"mean {level} quantile": q for level, q in means.items()}
        metadata |= {"units": units, "tail_index": law.tail_index}
        if _plotted(context):
            metadata["through the year"] = plots.weekly_quantiles(weekly, units)
        context.add_asset_metadata(metadata, None, key)
    yield materialised(study.fingerprints.predicted, None, checked("finite_and_ordered", verdict))
