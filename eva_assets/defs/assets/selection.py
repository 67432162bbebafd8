"""The ranking of the grid, and the model to publish."""

from dataclasses import replace
from typing import Any

import dagster as dg
import pandas as pd

from eva_assets import keys
from eva_assets.defs import partitions, plots, sources
from eva_assets.defs.assets.scoring import GROUP, cv_scores
from eva_assets.defs.describing import Events, asset, check, materialised, table, warn_unless
from eva_assets.defs.open_study import OpenStudy, ranking_mark
from eva_assets.defs.previous import last_publication
from eva_assets.defs.resources import StudyParam
from eva_assets.errors import FitError
from eva_assets.fingerprints import digest
from eva_assets.results.audit import Verdict
from eva_assets.selection import ranking
from eva_assets.selection.choice import choose
from eva_assets.selection.grid import combination_columns
from eva_assets.store import schema, scores
from eva_assets.tail.specification import Combination

SHOWN = ["rank", "model_number", "model", "space", "time", "space_time", "tied_with_best"]


@asset(
    group_name=GROUP,
    deps=[cv_scores],
    check_specs=[
        check("cv_ranking", "grid_complete", "Every model has all its cells.", blocking=False)
    ],
)
def cv_ranking(study: StudyParam) -> Events:
    """The space, time and space-time criteria of each model. Only complete models are ranked."""
    holdouts = study.holdouts()
    cells = scores.read_cells(study.store, study.stamp("cv_scores"), holdouts)
    ranked = ranking.rank(study.settings.combinations, cells, holdouts)
    complete = int(ranked["rank"].notna().sum())
    if not complete:
        remedy = "Backfill the missing partitions of cv_scores, or launch the job `reselect`."
        cause = next((cell.error for cell in cells if cell.error), remedy)
        raise FitError(f"No model has a score on every hold-out of today's data. {cause}")
    study.store.write(study.stamp("cv_ranking"), {schema.CV_RANKING: ranked})
    best = keys.parse_combination(ranked["model"].iloc[0])
    own = [cell for cell in cells if cell.combination == best]
    metadata = {
        "best": ranked["model"].iloc[0],
        "tied with the best": int(ranked["tied_with_best"].sum()) - 1,
        "best models": table(ranked[SHOWN].head(min(complete, 5))),
        "baselines": table(ranking.skill(study.cross_validation, own, holdouts)),
        "heat maps": plots.cv_heat_maps(ranked),
    }
    verdict = Verdict(complete == len(ranked), f"{complete} of {len(ranked)} models are complete.")
    version = digest(study.fingerprints.ranked, ranking_mark(ranked))
    yield materialised(version, metadata, warn_unless("grid_complete", verdict))


@asset(group_name=GROUP, deps=[cv_ranking, sources.model_settings])
def selected_model(
    context: dg.AssetExecutionContext, study: StudyParam
) -> dg.MaterializeResult[Any]:
    """What [model] fixes; for the rest, cross-validation's latest choice, else the paper's."""
    ranked = study.ranking()
    order = [] if ranked is None else ranked.loc[ranked["rank"].notna(), "model"].tolist()
    fixed = study.settings.model.fixed
    choice = choose(fixed, list(map(keys.parse_combination, order)), _earlier_choice(study))
    row = {
        "model": keys.combination_key(choice.combination),
        "chosen_by": choice.chosen_by,
        "preferred": choice.preferred and keys.combination_key(choice.preferred),
        "ranking": ranking_mark(ranked),
    }
    frame = pd.DataFrame([combination_columns(choice.combination) | row])
    study.store.write(study.stamp("selected_model"), {schema.SELECTED_MODEL: frame})
    partitions.add_models(context.instance, [choice.combination])
    return materialised(digest(row), {"model": row["model"], "chosen by": choice.chosen_by})


def _earlier_choice(study: OpenStudy) -> Combination | None:
    """The published choice, less any nugget or covariates that the settings no longer offer."""
    last = last_publication(study.folder)
    if last is None or last.preferred is None:
        return None
    earlier = keys.parse_combination(last.preferred)
    offered = [
        (one.smoothing.nugget, one.smoothing.covariates) for one in study.settings.combinations
    ]
    if (earlier.smoothing.nugget, earlier.smoothing.covariates) in offered:
        return earlier
    plain = replace(earlier.smoothing, nugget=0.0, covariates=())
    return Combination(plain, earlier.threshold_probability)
