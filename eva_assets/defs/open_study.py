"""A study as one run sees it: settings and file hashes taken once, and the store behind them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from eva_assets import keys
from eva_assets.cleaning import Cleaning
from eva_assets.fingerprints import Fingerprints, digest
from eva_assets.inla.nested import Posterior
from eva_assets.selection.cells import CrossValidation
from eva_assets.selection.holdouts import Holdout, scored_stations
from eva_assets.settings import Settings
from eva_assets.store import encoding, schema, scores
from eva_assets.store.working import Stamp, WorkingStore
from eva_assets.study import Folder, Study
from eva_assets.tail import stages
from eva_assets.tail.fit import Fit, surface
from eva_assets.tail.law import Threshold
from eva_assets.tail.network import Network
from eva_assets.tail.record import Record, Sample
from eva_assets.tail.specification import Combination
from eva_assets.workers import Pool, Processes, Serial, available_cores

# Refits times stations. Less work than this is done before worker processes have started.
WORTH_A_POOL = 40_000
# Every worker holds a copy of the record; by default, all the copies stay within this.
WORKER_BYTES = 2_000_000_000

# Told what is being done, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True, eq=False)
class OpenStudy:
    fingerprints: Fingerprints
    progress: Progress = field(default=lambda *_: None)

    @classmethod
    def of(cls, study: Study) -> "OpenStudy":
        return cls(Fingerprints.of(study))

    @property
    def folder(self) -> Folder:
        return self.fingerprints.study.folder

    @property
    def settings(self) -> Settings:
        return self.fingerprints.study.settings

    @property
    def store(self) -> WorkingStore:
        return WorkingStore(self.folder.private / "working.duckdb")

    @property
    def cleaning(self) -> Cleaning:
        data, marks = self.settings.data, self.fingerprints
        return Cleaning(
            self.store, self.settings, data.units, data.km_per_degree, marks.raw, marks.cleaned
        )

    def stamp(self, asset: str, model: Combination | None = None) -> Stamp:
        """What today's inputs ask of an asset; of its partition or its run for `model`."""
        marks = self.fingerprints
        if model is None:
            fingerprint = {
                "holdouts": marks.scored,
                "cv_scores": marks.scored,
                "cv_ranking": marks.ranked,
                "selected_model": digest(marks.ranked, self.settings.model),
            }.get(asset)
            if fingerprint is None:
                return self.cleaning.stamp(asset)
            # Cells are never replaced as a whole, so each fingerprint keeps its own ledger entry.
            return Stamp(asset, fingerprint, marks.cleaned, fingerprint * (asset == "cv_scores"))
        key = keys.combination_key(model)
        if asset == "gamma_posterior":
            key = keys.smoothing_key(model.smoothing)
        if asset in ("intervals", "diagnostics"):
            return Stamp(asset, digest(marks.predicted, marks.scored, key), marks.cleaned)
        base = marks.predicted if asset == "quantile_predictions" else marks.fitted
        return Stamp(asset, digest(base, key), marks.cleaned, key)

    @cached_property
    def record(self) -> Record:
        return self.cleaning.record()

    @cached_property
    def sample(self) -> Sample:
        return self.record.sample()

    @cached_property
    def network(self) -> Network:
        return Network(self.cleaning.places(), self.settings.method)

    @property
    def names(self) -> tuple[str, ...]:
        return self.network.stations.names

    @property
    def cross_validation(self) -> CrossValidation:
        scored = scored_stations(self.names, self.settings.cv.stations)
        return CrossValidation(self.network, self.record, scored, self.settings.cv.level)

    def pool(self, refits: int) -> Pool:
        """This machine's workers, for so many refits."""
        count = self.settings.compute.workers
        if count is None:
            worth_it = refits * len(self.names) >= WORTH_A_POOL
            count = min(available_cores(), WORKER_BYTES // self.record.nbytes) if worth_it else 1
        return Processes(count) if count > 1 else Serial()

    def posterior(self, stage: str, model: Combination) -> Posterior:
        table = schema.POSTERIORS[stage]
        return encoding.posterior_from(self.store.read(self.stamp(table.name, model), table))

    def threshold(self, model: Combination) -> Threshold:
        frame = self.store.read(self.stamp("threshold_field", model), schema.THRESHOLD_FIELD)
        return encoding.threshold_from(frame, model.threshold_probability)

    def exceedances(self, model: Combination) -> stages.Exceedances:
        stamp = self.stamp("exceedance_indicators", model)
        frame = self.store.read(stamp, schema.EXCEEDANCE_INDICATORS)
        return encoding.exceedances_from(frame, self.names, self.record)

    def fit(self, model: Combination) -> Fit:
        posteriors = tuple(self.posterior(stage, model) for stage in stages.STAGES)
        design = self.network.design(model.smoothing)
        bernoulli, gp = (surface(design, posterior.means) for posterior in posteriors[1:])
        return Fit(model, posteriors, stages.law_of(self.threshold(model), bernoulli, gp))

    def holdouts(self) -> list[Holdout]:
        return scores.holdouts_from(self.store.read(self.stamp("holdouts"), schema.HOLDOUTS))

    def ranking(self) -> pd.DataFrame | None:
        """The ranking on today's data and settings, if there is one."""
        stamp = self.stamp("cv_ranking")
        return self.store.read(stamp, schema.CV_RANKING) if self.store.has(stamp) else None

    def selection(self) -> pd.Series:
        return self.store.read(self.stamp("selected_model"), schema.SELECTED_MODEL).iloc[0]

    def selected(self) -> Combination:
        return keys.parse_combination(self.selection()["model"])


def ranking_mark(ranking: pd.DataFrame | None) -> str:
    """Tells one state of the ranking from another, as cells are added under one fingerprint."""
    if ranking is None:
        return ""
    return digest(ranking["model"].tolist(), ranking["missing_cells"].tolist())
