"""What a study has made in an instance that may hold other people's work too."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import dagster as dg

from eva_assets.defs.scope import Scope
from eva_assets.study.folder import PRIVATE, Folder
from eva_assets.study.hashing import digest

_RESIDENT = "resident"


def is_private(home: Path | str) -> bool:
    """Whether this DAGSTER_HOME is one that `eva` made, inside a study."""
    return Path(home).resolve().parent.name == PRIVATE


@dataclass(frozen=True)
class Tenant:
    """One study in one instance."""

    instance: dg.DagsterInstance
    scope: Scope
    folder: Folder

    @classmethod
    def of(cls, context: dg.AssetExecutionContext, folder: Folder) -> "Tenant":
        return cls(context.instance, Scope.of(context), folder)

    @property
    def is_resident(self) -> bool:
        """In its own instance, where what release 0.1.0 left without an owner is the study's."""
        home = Path(self.instance.root_directory).resolve()
        return self.scope.name is None and home == self.folder.dagster_home.resolve()

    @property
    def id(self) -> str:
        if self.scope.name is not None:
            return f"name:{self.scope.name}"
        return _RESIDENT if self.is_resident else f"folder:{digest(str(self.folder.root))}"

    def latest(self, asset: str) -> dg.AssetMaterialization | None:
        event = self.instance.get_latest_materialization_event(self.scope.key(asset))
        return event.asset_materialization if event else None

    def keys(self, partitions: str) -> list[str]:
        """In Dagster's order, and with those of others, if they use the same name."""
        return list(self.instance.get_dynamic_partitions(self.scope.called(partitions)))

    def add_keys(self, partitions: str, wanted: Sequence[str]) -> None:
        self.instance.add_dynamic_partitions(self.scope.called(partitions), list(wanted))

    def set_keys(
        self,
        partitions: str,
        wanted: Sequence[str],
        looks_ours: Callable[[str], object] | None = None,
    ) -> None:
        """Deletes only keys that a study added, that this one asked for, and that none still does.

        Who asked for what is kept in the instance, beside the keys. Release 0.1.0 kept no such
        record, and `looks_ours` tells the keys that it made.
        """
        name, existing = self.scope.called(partitions), set(self.keys(partitions))
        storage, entry = self.instance.daemon_cursor_storage, f"eva/partitions/{name}"
        claims = json.loads(storage.get_cursor_values({entry}).get(entry, "{}"))
        inherited = filter(looks_ours, existing) if looks_ours and self.is_resident else ()
        before = set(claims.pop(self.id, inherited))
        others = {key for claimed in claims.values() for key in claimed}
        for key in (before & existing) - others - set(wanted):
            self.instance.delete_dynamic_partition(name, key)
        mine = sorted(set(wanted) - (existing - before - others))
        storage.set_cursor_values({entry: json.dumps(claims | {self.id: mine})})
        self.add_keys(partitions, wanted)
