"""The ranking of the grid, and the model to publish."""

from typing import Any

import dagster as dg

from eva_assets.defs import partitions, plots, sources
from eva_assets.defs.assets.scoring import GROUP, cv_scores
from eva_assets.defs.declaring import Check, Events, asset
from eva_assets.defs.instance.ownership import Tenant
from eva_assets.defs.metadata import materialised, table, warn_unless
from eva_assets.results.audit import Verdict
from eva_assets.selection.ranking import skill
from eva_assets.study import lineage
from eva_assets.study.hashing import digest
from eva_assets.study.open_study import OpenStudy, ranking_mark
from eva_assets.study.steps import ranking

SHOWN = ["rank", "model_number", "model", "space", "time", "space_time", "tied_with_best"]


@asset(
    GROUP,
    deps=[cv_scores],
    checks=[Check("grid_complete", "Every model has all its cells.", blocking=False)],
)
def cv_ranking(study: OpenStudy) -> Events:
    """The space, time and space-time criteria of each model. Only complete models are ranked."""
    ranked, best_cells = ranking.rank(study)
    complete = int(ranked["rank"].notna().sum())
    metadata = {
        "best": ranked["model"].iloc[0],
        "tied with the best": int(ranked["tied_with_best"].sum()) - 1,
        "best models": table(ranked[SHOWN].head(min(complete, 5))),
        "baselines": table(skill(study.cross_validation, best_cells, study.holdouts())),
        "heat maps": plots.cv_heat_maps(ranked),
    }
    verdict = Verdict(complete == len(ranked), f"{complete} of {len(ranked)} models are complete.")
    version = digest(study.fingerprints[lineage.RANKING], ranking_mark(ranked))
    yield materialised(version, metadata, warn_unless("grid_complete", verdict))


@asset(GROUP, deps=[cv_ranking, sources.model_settings])
def selected_model(
    context: dg.AssetExecutionContext, study: OpenStudy
) -> dg.MaterializeResult[Any]:
    """What [model] fixes; for the rest, cross-validation's latest choice, else the paper's."""
    choice, row = ranking.select(study), study.selected_row()
    partitions.add_models(Tenant.of(context, study.folder), [choice.combination])
    metadata = {"model": row["model"], "chosen by": choice.chosen_by}
    return materialised(digest(row.tolist()), metadata)
