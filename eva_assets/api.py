"""The model for notebooks: data frames in; quantiles, return levels and plots out. No Dagster."""

import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from eva_assets.cleaning import Cleaning
from eva_assets.errors import InputError
from eva_assets.gauges.readers import read_frame, read_station_frame
from eva_assets.results import answers, cautions, observed, places, posterior
from eva_assets.selection.choice import choose
from eva_assets.settings import Analysis, FrameSettings, Predict
from eva_assets.store import encoding, schema
from eva_assets.store.results import open_results
from eva_assets.store.staging import staged
from eva_assets.store.working import WorkingStore
from eva_assets.study import Folder, validate
from eva_assets.tail import fit as fitting
from eva_assets.tail.estimate import Estimate, estimate
from eva_assets.tail.network import Network
from eva_assets.tail.outlook import FAR_RANGES, Outlook
from eva_assets.workers import one_thread

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Numbers = float | Sequence[float]


class FarFromGaugesWarning(UserWarning):
    """A place lies so far from every gauge that it gets the network's average."""


@dataclass(frozen=True, eq=False, repr=False)
class FittedModel:
    """A fit, from `fit` or `load`. Amounts are in `units`.

    The methods that take `sites` answer at the stations by default. `sites` has the columns
    station, lon, lat and the model's covariates; it never changes the fit.
    """

    units: str
    stations: pd.DataFrame
    quality_flags: pd.DataFrame
    posterior_summary: pd.DataFrame
    annual_maxima: pd.DataFrame
    _estimate: Estimate
    _predict: Predict
    _km_per_degree: Sequence[float] | None = field(default=None)

    def __repr__(self) -> str:
        return f"<FittedModel: {len(self.stations)} stations, tail index {self.tail_index:.3f}>"

    @property
    def tail_index(self) -> float:
        return float(self._estimate.stages[-1].parameter)

    def monthly_quantiles(
        self, levels: Numbers | None = None, sites: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """The amount that a day of each month stays below with probability `levels`."""
        wanted = self._asked(levels=levels).levels
        return self._at(sites, lambda outlook: answers.monthly_quantiles(outlook, wanted))

    def return_levels(
        self, periods: Numbers | None = None, sites: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """The amount that the year's wettest day exceeds once in `periods` years."""
        wanted = self._asked(return_periods=periods).return_periods
        return self._at(sites, lambda outlook: answers.return_levels(outlook, wanted))

    def return_periods(self, amounts: Numbers, sites: pd.DataFrame | None = None) -> pd.DataFrame:
        """How rare a day with more than `amounts` is, in years."""
        wanted = np.unique(np.asarray(amounts, dtype=float))
        if not len(wanted) or not (np.isfinite(wanted) & (wanted > 0)).all():
            raise InputError(f"Amounts must be positive numbers, in {self.units}; got {amounts}.")
        return self._at(sites, lambda outlook: answers.return_periods(outlook, wanted.tolist()))

    def grid(self, step_degrees: float) -> pd.DataFrame:
        """A regular grid over the network, to pass as `sites`."""
        if covariates := self._estimate.combination.smoothing.covariates:
            raise InputError(
                f"The model needs {', '.join(covariates)} at every place, which a plain grid "
                "lacks. Give the grid's points with those columns as sites instead."
            )
        return places.grid_over(self.stations, step_degrees)

    def plot_return_levels(self, station: str) -> "Figure":
        """One station's return levels with their band, and its observed annual maxima."""
        from eva_assets.report import figures

        if station not in self._estimate.stations.names:
            raise InputError(f"Unknown station {station!r}. Ids are text: see `stations`.")
        curves = answers.return_curves(Outlook(self._estimate), self._predict.return_periods)
        own = [table[table["station"] == station] for table in (curves, self.annual_maxima)]
        return figures.return_levels(own[0], own[1], self.units)

    def plot_map(self, period: float = 100) -> "Figure":
        """The stations, coloured by their return level."""
        from eva_assets.report import figures

        return figures.return_level_map(self.stations, self.return_levels(period), self.units)

    def plot_effects(self) -> "Figure":
        """The station and week effects of the three stages, with their posterior intervals."""
        from eva_assets.report import figures

        return figures.effects(self.posterior_summary)

    def _asked(self, **given: Numbers | None) -> Predict:
        changes = {name: np.ravel(v).tolist() for name, v in given.items() if v is not None}
        return validate(Predict, self._predict.model_dump() | changes, "The request")

    def _at(
        self, sites: pd.DataFrame | None, table: Callable[[Outlook], pd.DataFrame]
    ) -> pd.DataFrame:
        if sites is None:
            return table(Outlook(self._estimate))
        listed = read_station_frame(sites, FrameSettings(units="mm").reading)
        found = places.predict_at(self._estimate, listed, self._km_per_degree, table)
        far = found.loc[found["far_from_gauges"], "station"].drop_duplicates()
        if len(far):
            limit = FAR_RANGES * self._estimate.combination.smoothing.range_km
            warnings.warn(cautions.far_message(far, limit), FarFromGaugesWarning, stacklevel=3)
        return found


def fit(
    observations: pd.DataFrame,
    stations: pd.DataFrame | None = None,
    *,
    units: str,
    data: Mapping[str, Any] | None = None,
    **settings: Any,
) -> FittedModel:
    """Check, clean and fit daily observations, as `eva run` does.

    `observations` is long (station, date, amount) or has a column per station. The keywords are
    the tables of eva.toml: `model={"range_km": 75}`, `exclude=[{"stations": ["4"]}]`, and so on.
    """
    reading = validate(FrameSettings, {**(data or {}), "units": units}, "`data`")
    analysis = validate(Analysis, settings, "The call")
    with tempfile.TemporaryDirectory() as folder, one_thread():
        store = WorkingStore(Path(folder) / "working.duckdb")
        cleaning = Cleaning(store, analysis, units, reading.km_per_degree, "raw", "cleaned")
        with staged(read_frame(observations, reading.reading), Path(folder)) as days:
            days.store(store, cleaning.stamp("raw_observations"))
        given = None if stations is None else read_station_frame(stations, reading.reading)
        cleaning.list_stations(given)
        flags, (listed, _) = cleaning.flag(), cleaning.clean()
        network, record = Network(cleaning.places(), analysis.method), cleaning.record()
        combination = choose(analysis.model.fixed, [], None).combination
        fitted = fitting.fit(network, record.sample(), combination)
        estimated = estimate(network, record, fitted, analysis.predict.resamples)
    names = network.stations.names
    return FittedModel(
        units,
        listed,
        flags[list(schema.QUALITY_FLAGS.columns)],
        posterior.posterior_summary(fitted, names),
        observed.annual_maxima(record, names),
        estimated,
        analysis.predict,
        reading.km_per_degree,
    )


def load(study: Path | str) -> FittedModel:
    """The model that a study has published. Needs neither its gauge files nor a refit."""
    with open_results(Folder.at(study).results) as results:
        settings = results.settings()
        shown = (
            schema.STATIONS,
            schema.QUALITY_FLAGS,
            schema.POSTERIOR_SUMMARY,
            schema.ANNUAL_MAXIMA,
        )
        stations, flags, summary, maxima = map(results.read, shown)
        return FittedModel(
            settings["data"]["units"],
            stations,
            flags,
            summary,
            maxima,
            encoding.estimate_from(results.read),
            Predict.model_validate(settings["predict"]),
            encoding.km_per_degree_from(results.read),
        )


def listed_sites(model: FittedModel) -> pd.DataFrame:
    """The model's own stations, in the form that `sites` takes."""
    return model.stations[["station", "lon", "lat"]].assign(**model._estimate.stations.covariates)
