"""From gauge files to the cleaned series."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from eva_assets.defs import partitions, plots, sources
from eva_assets.defs.describing import Events, asset, check, checked, materialised, table
from eva_assets.defs.resources import StudyParam
from eva_assets.errors import InputError
from eva_assets.gauges.readers import Batch, read_observations, read_stations
from eva_assets.results.audit import Verdict
from eva_assets.store.staging import staged

GROUP = "record"


@asset(
    group_name=GROUP,
    deps=[sources.gauge_files],
    check_specs=[
        check(
            "raw_observations",
            "input_schema",
            "Every row has a station, a date and an amount of 0 or more, and no day conflicts.",
        )
    ],
)
def raw_observations(study: StudyParam) -> Events:
    """Every usable day in the gauge files, once, in millimetres."""
    marks = study.fingerprints

    def batches() -> Iterator[Batch]:
        try:
            yield from read_observations(
                marks.study.observation_files(), study.settings.data.reading
            )
        finally:
            marks.require_unchanged_files()

    try:
        with staged(batches(), study.folder.private) as days:
            days.store(study.store, study.stamp("raw_observations"))
    except InputError as error:
        yield checked("input_schema", Verdict(False, str(error)))
        raise
    count = int(days.stations["days"].sum())
    metadata = {
        "dagster/row_count": count,
        "stations": len(days.stations),
        "files": len(marks.files),
        "left out": table(days.left_out.head(50)),
    }
    yield materialised(
        marks.raw, metadata, checked("input_schema", Verdict(True, f"{count:,} days."))
    )


@asset(group_name=GROUP, deps=[sources.gauge_files, raw_observations])
def stations(study: StudyParam) -> dg.MaterializeResult[Any]:
    """Where the gauges and the ungauged sites are, with their covariates."""
    path = study.fingerprints.study.stations_file
    given = read_stations(path, study.settings.data.reading) if path else None
    study.fingerprints.require_unchanged_files()
    listed = study.cleaning.list_stations(given)
    covariates = ", ".join(study.cleaning.places().covariates) or "none"
    metadata = {"dagster/row_count": len(listed), "covariates": covariates}
    return materialised(study.fingerprints.raw, metadata)


@asset(group_name=GROUP, deps=[raw_observations, stations, sources.cleaning_settings])
def quality_flags(study: StudyParam) -> dg.MaterializeResult[Any]:
    """The days that are clearly faulty or doubtful, by rule, and whether they are excluded."""
    flags = study.cleaning.flag()
    by_rule = flags.groupby("rule", as_index=False).agg(
        days=("date", "size"), excluded=("excluded", "sum"), stations=("station", "nunique")
    )
    metadata = {"dagster/row_count": len(flags), "by rule": table(by_rule)}
    return materialised(study.fingerprints.cleaned, metadata)


@asset(group_name=GROUP, deps=[quality_flags])
def cleaned_series(
    context: dg.AssetExecutionContext, study: StudyParam
) -> dg.MaterializeResult[Any]:
    """The daily amounts that the model is fitted to, in the study's units."""
    listed, left_out = study.cleaning.clean()
    partitions.set_grid(context.instance, study.settings.combinations)
    metadata = {
        "dagster/row_count": int(listed["days"].sum()),
        "wet days": int(listed["wet_days"].sum()),
        "gauged stations": int((listed["days"] > 0).sum()),
        "period": f"{listed['first_date'].min():%Y-%m-%d} to {listed['last_date'].max():%Y-%m-%d}",
        "left out": table(left_out.tail(50)),
        "record lengths": plots.record_lengths(listed),
    }
    return materialised(study.fingerprints.cleaned, metadata)
