"""What the user provides, as external assets whose data versions show what is stale."""

import dagster as dg

from eva_assets.fingerprints import Fingerprints

DATA_VERSION_TAG = "dagster/data_version"

gauge_files = dg.AssetSpec(
    "gauge_files", group_name="inputs", description="The gauge and station files, and [data]."
)
cleaning_settings = dg.AssetSpec(
    "cleaning_settings", group_name="inputs", description="[[exclude]] and [quality] in eva.toml."
)
model_settings = dg.AssetSpec(
    "model_settings",
    group_name="inputs",
    description="[model], [predict], [grid] and [cv] in eva.toml.",
)
SOURCES = [gauge_files, cleaning_settings, model_settings]


def observations(marks: Fingerprints) -> list[dg.AssetObservation]:
    versions = marks.raw, marks.cleaning_settings, marks.model_settings
    return [
        dg.AssetObservation(source.key, tags={DATA_VERSION_TAG: version})
        for source, version in zip(SOURCES, versions, strict=True)
    ]


def observe(instance: dg.DagsterInstance, marks: Fingerprints) -> None:
    """Report the sources that have changed since they were last observed."""
    for observation in observations(marks):
        latest = instance.fetch_observations(observation.asset_key, limit=1).records
        seen = latest[0].asset_observation if latest else None
        if seen is None or seen.tags != observation.tags:
            instance.report_runless_asset_event(observation)
