"""From gauge files to the cleaned series."""

from typing import Any

import dagster as dg

from eva_assets.defs import partitions, plots, sources
from eva_assets.defs.declaring import Check, Events, asset
from eva_assets.defs.instance.ownership import Tenant
from eva_assets.defs.metadata import checked, checking, materialised, table
from eva_assets.results.audit import Verdict
from eva_assets.store import schema
from eva_assets.study import lineage
from eva_assets.study.open_study import OpenStudy
from eva_assets.study.steps import cleaning, reading

GROUP = "record"


@asset(
    GROUP,
    deps=[sources.gauge_files],
    checks=[
        Check(
            "input_schema",
            "Every row has a station, a date and an amount of 0 or more, and no day conflicts.",
        )
    ],
)
def raw_observations(study: OpenStudy) -> Events:
    """Every usable day in the gauge files, once, in millimetres."""
    yield from checking("input_schema", lambda: reading.read_observations(study))
    days, left_out = study.read_all(lineage.RAW, schema.RAW_STATIONS, schema.UNREAD)
    count = int(days["days"].sum())
    metadata = {
        "dagster/row_count": count,
        "stations": len(days),
        "files": len(study.fingerprints.files),
        "left out": table(left_out.head(50)),
    }
    yield materialised(
        study.fingerprints[lineage.RAW],
        metadata,
        checked("input_schema", Verdict(True, f"{count:,} days.")),
    )


@asset(GROUP, deps=[sources.gauge_files, raw_observations])
def stations(study: OpenStudy) -> dg.MaterializeResult[Any]:
    """Where the gauges and the ungauged sites are, with their covariates."""
    listed = reading.list_stations(study)
    covariates = ", ".join(study.places().covariates) or "none"
    metadata = {"dagster/row_count": len(listed), "covariates": covariates}
    return materialised(study.fingerprints[lineage.STATIONS], metadata)


@asset(GROUP, deps=[raw_observations, stations, sources.cleaning_settings])
def quality_flags(study: OpenStudy) -> dg.MaterializeResult[Any]:
    """The days that are clearly faulty or doubtful, by rule, and whether they are excluded."""
    cleaning.flag(study)
    flags = study.read(lineage.FLAGS, schema.QUALITY_FLAGS)
    by_rule = flags.groupby("rule", as_index=False).agg(
        days=("date", "size"), excluded=("excluded", "sum"), stations=("station", "nunique")
    )
    metadata = {"dagster/row_count": len(flags), "by rule": table(by_rule)}
    return materialised(study.fingerprints[lineage.FLAGS], metadata)


@asset(GROUP, deps=[quality_flags])
def cleaned_series(
    context: dg.AssetExecutionContext, study: OpenStudy
) -> dg.MaterializeResult[Any]:
    """The daily amounts that the model is fitted to, in the study's units."""
    cleaning.clean(study)
    listed, left_out = study.read_all(lineage.CLEANED, schema.STATIONS, schema.LEFT_OUT)
    partitions.follow(Tenant.of(context, study.folder), study.settings)
    metadata = {
        "dagster/row_count": int(listed["days"].sum()),
        "wet days": int(listed["wet_days"].sum()),
        "gauged stations": int((listed["days"] > 0).sum()),
        "period": f"{listed['first_date'].min():%Y-%m-%d} to {listed['last_date'].max():%Y-%m-%d}",
        "left out": table(left_out.tail(50)),
        "record lengths": plots.record_lengths(listed),
    }
    return materialised(study.fingerprints[lineage.CLEANED], metadata)
