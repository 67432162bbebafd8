"""The links of the three-stage chain, each stored on its own, for any model."""

import pandas as pd

from eva_assets.inla.nested import Posterior
from eva_assets.progress import working
from eva_assets.results import audit, predictions
from eva_assets.results.audit import Verdict
from eva_assets.store import encoding, schema
from eva_assets.study import lineage
from eva_assets.study.open_study import OpenStudy
from eva_assets.tail import stages
from eva_assets.tail.law import Threshold
from eva_assets.tail.specification import Combination


def fit_stage(study: OpenStudy, stage: str, model: Combination) -> Posterior:
    if study.is_done(lineage.POSTERIORS[stage], model):
        return study.posterior(stage, model)
    if stage == "gamma":
        data = stages.wet_amounts(study.sample)
    else:
        data = stages.StageData(stage, study.sample, study.exceedances(model), _gamma(study, model))
    with working(f"Fitting the {stage} stage"), stages.naming_stage(stage):
        posterior = study.network.model(model.smoothing).fit(data)
    study.write(lineage.POSTERIORS[stage], encoding.posterior_frames(stage, posterior), model)
    return posterior


def _gamma(study: OpenStudy, model: Combination) -> stages.Surface:
    means = study.posterior("gamma", model).means
    return study.network.model(model.smoothing).surface("gamma", means, None)


def set_threshold(study: OpenStudy, model: Combination) -> Threshold:
    if study.is_done(lineage.THRESHOLD, model):
        return study.threshold(model)
    threshold = stages.threshold_of(_gamma(study, model), model.threshold_probability)
    frame = encoding.threshold_frame(study.names, threshold)
    study.write(lineage.THRESHOLD, {schema.THRESHOLD_FIELD: frame}, model)
    return threshold


def find_exceedances(study: OpenStudy, model: Combination) -> int:
    """Returns their number."""
    if study.is_done(lineage.EXCEEDANCES, model):
        return len(study.read(lineage.EXCEEDANCES, schema.EXCEEDANCE_INDICATORS, model))
    exceedances = stages.exceedances_of(study.sample, study.threshold(model))
    frame = encoding.exceedances_frame(study.names, exceedances)
    study.write(lineage.EXCEEDANCES, {schema.EXCEEDANCE_INDICATORS: frame}, model)
    return len(frame)


def predict_quantiles(study: OpenStudy, model: Combination) -> tuple[pd.DataFrame, float, Verdict]:
    """Returns the weekly quantiles, the tail index and the check that they passed."""
    fit, levels = study.fit(model), study.settings.predict.levels
    weekly = predictions.weekly_quantiles(
        study.names, fit.law, levels, study.record.months_with_data
    )
    verdict = audit.finite_and_ordered(weekly, "quantile", "level").required()
    study.write(lineage.QUANTILES, {schema.WEEKLY_QUANTILES: weekly}, model)
    return weekly, fit.tail_index, verdict
