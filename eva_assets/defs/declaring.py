"""Assets as they are written once, to be built for each study under its own names."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import dagster as dg

from eva_assets import __version__
from eva_assets.defs.scope import Scope
from eva_assets.progress import now_and_then, watched

Events = Iterator[dg.MaterializeResult[Any] | dg.AssetCheckResult]
Body = Callable[..., Events | dg.MaterializeResult[Any]]
Partitioning = Callable[[Scope], dg.PartitionsDefinition]


@dataclass(frozen=True)
class Check:
    name: str
    description: str
    blocking: bool = True


@dataclass(frozen=True)
class Source:
    """What the user provides."""

    name: str
    description: str

    def build(self, scope: Scope) -> dg.AssetSpec:
        group = scope.called("inputs")
        return dg.AssetSpec(scope.key(self.name), group_name=group, description=self.description)


@dataclass(frozen=True, eq=False)
class Asset:
    """`body` takes the open study, after the context if it asks for one, and gives the name."""

    body: Body
    group: str
    deps: Sequence["Asset | Source"]
    checks: Sequence[Check] = ()
    by: Partitioning | None = None
    kind: str = "duckdb"
    output_required: bool = True

    @property
    def name(self) -> str:
        return self.body.__name__

    def build(self, scope: Scope) -> dg.AssetsDefinition:
        key, with_context = (
            scope.key(self.name),
            "context" in inspect.signature(self.body).parameters,
        )

        @dg.asset(
            key=key,
            description=inspect.getdoc(self.body),
            group_name=scope.called(self.group),
            deps=[scope.key(one.name) for one in self.deps],
            check_specs=[
                dg.AssetCheckSpec(
                    one.name, asset=key, description=one.description, blocking=one.blocking
                )
                for one in self.checks
            ],
            partitions_def=self.by(scope) if self.by else None,
            backfill_policy=dg.BackfillPolicy.single_run() if self.by else None,
            kinds={self.kind},
            code_version=__version__,
            output_required=self.output_required,
            required_resource_keys={scope.resource},
        )
        def compute(context: dg.AssetExecutionContext) -> Events:
            study = getattr(context.resources, scope.resource)
            with watched(now_and_then(context.log.info)):
                done = self.body(context, study) if with_context else self.body(study)
                yield from [done] if isinstance(done, dg.MaterializeResult) else done

        return compute


def asset(group: str, deps: Sequence[Asset | Source], **options: Any) -> Callable[[Body], Asset]:
    return lambda body: Asset(body, group, deps, **options)
