"""Work that helpers can do before Dagster has got to its step."""

from dataclasses import replace

from eva_assets.store.files import is_held
from eva_assets.study import lineage
from eva_assets.study.loading import Study
from eva_assets.study.open_study import OpenStudy
from eva_assets.study.pipeline import up_to_posteriors
from eva_assets.study.steps import intervals, refits

_BEFORE_FITTING = (
    lineage.STATIONS,
    lineage.FLAGS,
    lineage.CLEANED,
    lineage.HOLDOUTS,
    lineage.SELECTION,
)


def work_ahead(source: Study) -> None:
    """Parses the files. A tiny study is cleaned and fitted too, until a run takes its turn.

    That run finds any fault again.
    """
    source.store.prepare()
    study = replace(OpenStudy.of(source.computing_with({"workers": 1})), keeps_current=True)
    source.parse_ahead(study.fingerprints.files)
    if not study.is_tiny:
        return
    with study.in_one_turn():
        if not is_held(study.folder.refresh_lock) and not study.is_done(lineage.CLEANED):
            for _ in up_to_posteriors(study):
                if is_held(study.folder.refresh_lock):
                    return


def begin_early(study: OpenStudy) -> None:
    """The refits for which the store holds all that they need."""
    if not all(map(study.is_done, _BEFORE_FITTING)):
        return
    if all(study.is_done(step, study.selected()) for step in lineage.POSTERIORS.values()):
        intervals.begin(study)
    refits.begin(study)
