"""The one resource: the study, opened anew for each run."""

from collections.abc import Iterator
from contextlib import closing, nullcontext

import dagster as dg

from eva_assets.defs.backfills import launch_what_was_dropped
from eva_assets.defs.instance.history import run_tags
from eva_assets.defs.instance.ownership import Tenant
from eva_assets.defs.instance.run_locks import RunLocks
from eva_assets.defs.jobs import ASSETS, JOB_NAMES
from eva_assets.defs.launching import Launcher
from eva_assets.defs.scope import Scope
from eva_assets.defs.sources import observe
from eva_assets.study import lineage
from eva_assets.study.folder import Folder
from eva_assets.study.loading import Study
from eva_assets.study.open_study import OpenStudy
from eva_assets.workers import one_thread

# Dagster's name for a run of assets that were picked in the UI.
_PICKED = "__ASSET_JOB"


def study_resource(scope: Scope, folder: Folder) -> dg.ResourceDefinition:
    jobs, assets = set(map(scope.called, JOB_NAMES)), {scope.key(one.name) for one in ASSETS}

    @dg.resource(description="The study's settings, input hashes and DuckDB store.")
    def study(context: dg.InitResourceContext) -> Iterator[OpenStudy]:
        run, instance = context.run, context.instance
        assert run is not None and instance is not None
        tenant, our_job = Tenant(instance, scope, folder), run.job_name in jobs
        # Any other run may have the user's executor, and steps in other processes.
        alive = RunLocks.of(folder, instance).alive(run.run_id) if our_job else nullcontext()
        with alive, one_thread():
            opened = OpenStudy.of(Study.load(folder.root))
            picked = run.asset_selection if run.job_name == _PICKED else None
            if our_job or (picked and picked <= assets):
                data = opened.fingerprints[lineage.CLEANED]
                instance.add_run_tags(run.run_id, run_tags(tenant, data))
            observe(tenant, opened.fingerprints)
            if our_job:
                launch_what_was_dropped(Launcher(tenant, opened), run)
            with closing(opened):
                yield opened

    return study
