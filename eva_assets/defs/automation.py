"""What the daemon does by itself: watch the study, refresh it daily, and reselect now and then."""

from functools import partial
from pathlib import Path

import dagster as dg

from eva_assets.defs import partitions, sources
from eva_assets.defs.assets.publication import note_publication
from eva_assets.defs.assets.scoring import holdouts
from eva_assets.defs.instance.ownership import Tenant
from eva_assets.defs.instance.run_locks import executor
from eva_assets.defs.recovery import recover
from eva_assets.defs.refreshing import refresh
from eva_assets.defs.scope import Scope
from eva_assets.errors import InputError
from eva_assets.store.files import is_held
from eva_assets.study.fingerprints import Fingerprints
from eva_assets.study.folder import Folder
from eva_assets.study.hashing import digest
from eva_assets.study.loading import Study
from eva_assets.study.open_study import OpenStudy
from eva_assets.study.publication import is_current, last_publication

UNCHANGED = "The gauge files and settings are unchanged since the last publication."
NEVER_SELECTED = "This study has no selection to repeat. Run `eva cv`, or the job `reselect`, once."
_JOBS = {
    "refresh": "Re-clean, refit the selected model and publish.",
    "reselect": "As refresh, after scoring the whole grid again.",
}


def _job(scope: Scope, folder: Folder, name: str, description: str) -> dg.JobDefinition:
    @dg.op(
        name=scope.called(f"{name}_study"),
        description=description,
        required_resource_keys={scope.resource},
        out=dg.Out(dg.Nothing),
    )
    def step(context: dg.OpExecutionContext) -> None:
        tenant, load = Tenant(context.instance, scope, folder), partial(Study.load, folder.root)
        if not refresh(tenant, load, context.log.info, cross_validate=name == "reselect"):
            context.log.info(UNCHANGED)

    @dg.job(name=scope.called(name), description=description, executor_def=executor(folder))
    def job() -> None:
        step()

    return job


def _schedule(study: Study, job: dg.JobDefinition, name: str) -> dg.ScheduleDefinition:
    root, reselecting = study.folder.root, name == "reselect"
    cron = getattr(study.settings.schedule, name)

    def tick() -> dg.RunRequest | dg.SkipReason:
        now = OpenStudy.of(Study.load(root))
        if reselecting and not getattr(last_publication(now.folder), "preferred", None):
            return dg.SkipReason(NEVER_SELECTED)
        return dg.SkipReason(UNCHANGED) if is_current(now, reselecting) else dg.RunRequest()

    try:
        return dg.ScheduleDefinition(
            f"{job.name}_schedule",
            job=job,
            cron_schedule=cron,
            execution_timezone=study.settings.schedule.timezone,
            execution_fn=lambda _: tick(),
            default_status=dg.DefaultScheduleStatus.RUNNING,
            description=job.description,
        )
    except dg.DagsterInvalidDefinitionError as error:
        raise InputError(f"[schedule] {name} = {cron!r} is not a cron string.") from error


def _watched(study: Study) -> list[Path]:
    named = filter(None, [study.folder.settings, study.stations_file, study.temperature_file])
    return [*named, *study.observation_files()]


def _sensor(scope: Scope, folder: Folder) -> dg.SensorDefinition:
    @dg.sensor(
        name=scope.called("watch_study"),
        job_name=scope.called("clean"),
        minimum_interval_seconds=30,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def watch_study(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Notes changed files and settings, so that stale assets and new partitions show.

        A new study is also cleaned once, because a backfill needs to know its hold-outs.
        """
        tenant = Tenant(context.instance, scope, folder)
        recover(folder, context.instance, context.log.warning)
        study = Study.load(folder.root)
        busy = folder.private.exists() and is_held(folder.refresh_lock)
        if not tenant.is_resident and not busy:
            note_publication(tenant)
        stats = [(path, path.stat().st_size, path.stat().st_mtime_ns) for path in _watched(study)]
        if digest(stats) == context.cursor:
            return dg.SkipReason("No file has changed.")
        sources.observe(tenant, Fingerprints.of(study))
        partitions.follow(tenant, study.settings)
        if tenant.latest(holdouts.name) is None and busy:
            return dg.SkipReason("Waiting for a run of this study to finish.")
        context.update_cursor(digest(stats))
        if tenant.latest(holdouts.name) is None:
            return dg.RunRequest()
        return dg.SkipReason("Noted the current files and settings.")

    return watch_study


def automation(scope: Scope, study: Study) -> dg.Definitions:
    jobs = {name: _job(scope, study.folder, name, text) for name, text in _JOBS.items()}
    return dg.Definitions(
        jobs=list(jobs.values()),
        schedules=[_schedule(study, job, name) for name, job in jobs.items()],
        sensors=[_sensor(scope, study.folder)],
    )
