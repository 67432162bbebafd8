"""Hashes of everything that a stored result depends on.

A step's fingerprint covers its own settings and the fingerprints of the steps before it. It is
worked out from the inputs alone, so a stored result is current exactly when it bears the
fingerprint that today's inputs ask for.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path

from eva_assets import __version__
from eva_assets.store.working import Stamp
from eva_assets.study import lineage
from eva_assets.study.hashing import changed_meanwhile, digest, file_hash
from eva_assets.study.lineage import Step
from eva_assets.study.loading import Study
from eva_assets.study.outline import outline_hash
from eva_assets.tail.specification import Combination


@dataclass(frozen=True)
class Fingerprints:
    """Of a study's settings, and of its files as they were at one moment."""

    study: Study
    files: dict[str, str]
    _known: dict[Step, str] = field(default_factory=dict, init=False, compare=False)

    @classmethod
    def of(cls, study: Study) -> "Fingerprints":
        return cls(study, study.input_hashes())

    def __getitem__(self, step: Step) -> str:
        """A step that adds nothing to its one source has that source's fingerprint."""
        if step not in self._known:
            sources = sorted({self[earlier] for earlier in step.after})
            if len(sources) == 1 and not step.settings:
                self._known[step] = sources[0]
            else:
                origin = sources or digest(__version__, self.files)
                self._known[step] = digest(origin, self.of_settings(*step.settings))
        return self._known[step]

    def of_settings(self, *names: str) -> str:
        settings = self.study.settings
        values = [attrgetter(name)(settings) for name in names]
        if "report" in names:
            values.append(outline_hash(self.study.folder.root, settings.report.outline))
        return digest(*values)

    def stamp(self, step: Step, model: Combination | None = None) -> Stamp:
        """What today's inputs ask of a step; for `model`, if it is done for one."""
        raw, fingerprint = self[lineage.RAW], self[step]
        basis = raw if fingerprint == raw else self[lineage.CLEANED]
        if step.model is None:
            return Stamp(step.name, fingerprint, basis, fingerprint * step.accumulates)
        assert model is not None, f"{step.name} is done for a model"
        key = step.model(model)
        return Stamp(step.name, digest(fingerprint, key), basis, key * step.partitioned)

    def require_unchanged_files(self, among: Collection[Path] | None = None) -> None:
        """That the study has the same files, and that these, or all, have the same content."""
        now = {
            name: file_hash(path) if among is None or path in among else self.files.get(name, "")
            for name, path in self.study.input_files().items()
        }
        if changed := sorted(self.files.items() ^ now.items()):
            raise changed_meanwhile(changed[0][0])
