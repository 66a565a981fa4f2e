"""Settings of the portfolio question, with the sites' records or statistics."""

from itertools import compress
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.errors import InputError
from engine.study.arrays import MOST_VALUES, PackedArray
from engine.study.base import Name, Settings, Text
from engine.study.wind import WindSettings
from engine.turbines.library import THESIS_TURBINE

MOST_SITES = 500
MOST_TYPED_SITES = 50
STUDY_TURBINE = ""

Values = Literal["speed", "power", "capacity_factor"]
PerMonth = Annotated[tuple[float, ...], Field(max_length=12)]
Notes = Annotated[tuple[Text, ...], Field(max_length=40)]
_Row = Annotated[tuple[float, ...], Field(max_length=MOST_TYPED_SITES)]
_Matrix = Annotated[tuple[_Row, ...], Field(max_length=MOST_TYPED_SITES)]


class Site(Settings):
    name: Name = Field(description="The site's name.")
    used: bool = Field(default=True, description="Whether it may get turbines.")
    least: int = Field(default=0, description="The fewest turbines that it must get.")
    most: int | None = Field(
        default=None, description="The most turbines that it may get; empty for no limit."
    )
    latitude_deg: float | None = Field(
        default=None, description="Its latitude in degrees, negative in the south."
    )
    longitude_deg: float | None = Field(
        default=None, description="Its longitude in degrees, negative in the west."
    )


class RecordedSite(Site):
    values: Values = Field(
        default="speed",
        description="Whether the readings are wind speeds, power, or shares of the rating (capacity "
        "factors).",
    )
    readings: PackedArray = Field(
        description="The readings in m/s, MW or shares of 1; NaN where one is missing."
    )
    times: PackedArray | None = Field(default=None, description="The time of each reading.")
    utc_offset_minutes: int | None = Field(
        default=None,
        description="How many minutes those times are ahead of UTC; empty where that is not known.",
    )
    height_m: float | None = Field(
        default=None, description="The height at which the speeds were measured, in metres."
    )
    capacity_mw: float | None = Field(
        default=None,
        description="The rating of the plant whose power was read, in MW. Left empty, one “turbine” there "
        "is the whole plant.",
    )
    air_density_kg_m3: float | None = Field(
        default=None, description="The air's density there, in kg/m³. Left empty, it is the study's."
    )
    notes: Notes = Field(default=(), description="What was assumed in reading the record.")
    warnings: Notes = Field(default=(), description="What was doubted in reading the record.")
    credit: Text = Field(default="", description="The source and date of a fetched record.")

    @classmethod
    def from_wind(cls, wind: WindSettings) -> Self:
        """The record that was uploaded as the study's wind, with its long-term correction."""
        if wind.record is None:
            raise InputError("The study's wind has no record; upload a series on the Wind page.")
        shared = {name: value for name, value in wind.record if name in cls.model_fields}
        if wind.has_entered_density or (wind.upload and wind.upload.air_density_kg_m3):
            shared["air_density_kg_m3"] = wind.air_density_kg_m3
        readings = wind.record.speeds_ms
        if wind.long_term:
            readings = PackedArray.pack((readings.unpack() * wind.long_term.ratio).round(3))
        return cls(**shared, name=wind.source, readings=readings)


class TypedSite(Site):
    means: PerMonth = Field(
        description="The mean power of one turbine there: one figure for the year, or twelve from January. "
        "It is in MW, unless a full power is given."
    )
    deviations: PerMonth = Field(
        description="The standard deviation of that power, for the same periods and in the same unit."
    )


class Statistics(Settings):
    """Sites known only by their statistics."""

    sites: Annotated[tuple[TypedSite, ...], Field(max_length=MOST_TYPED_SITES)] = Field(
        default=(), description="The sites, each with its mean power and its swing."
    )
    correlations: Annotated[tuple[_Matrix, ...], Field(max_length=12)] = Field(
        default=(),
        description="How closely the sites' powers move together, from −1 to 1: one matrix for the year, "
        "or twelve.",
    )
    full_power: float | None = Field(
        default=None,
        description="The figure that stands for a turbine's rating, such as 100 for percent. Left empty, "
        "the figures are in MW.",
    )
    credit: Text = Field(default="", description="Where the statistics come from.")

    @property
    def is_complete(self) -> bool:
        count, periods = len(self.sites), len(self.correlations)
        return (
            periods in (1, 12)
            and all([len(row) for row in matrix] == [count] * count for matrix in self.correlations)
            and all(len(site.means) == len(site.deviations) == periods for site in self.sites)
        )

    def without_unused(self) -> Self:
        used = [site.used for site in self.sites]
        matrices = [
            [tuple(compress(row, used)) for row in compress(matrix, used)] for matrix in self.correlations
        ]
        return self.changed(sites=tuple(compress(self.sites, used)), correlations=matrices)


class Load(Settings):
    name: Name = Field(description="The file that the demand came from.")
    power_mw: PackedArray = Field(description="The demand at each time, in MW.")
    times: PackedArray | None = Field(default=None, description="The time of each reading.")
    utc_offset_minutes: int | None = Field(
        default=None,
        description="How many minutes those times are ahead of UTC; empty where that is not known.",
    )
    notes: Notes = Field(default=(), description="What was assumed in reading it.")


class Demand(Settings):
    first_months: Annotated[tuple[int, ...], Field(max_length=12)] = Field(
        default=(4, 10),
        description="The month in which each season starts, from 1 to 12. The last season wraps round.",
    )
    first_hours: Annotated[tuple[int, ...], Field(max_length=24)] = Field(
        default=(7, 22),
        description="The hour at which each part of the day starts, from 0 to 23. The last part wraps round.",
    )
    levels: Annotated[
        tuple[Annotated[tuple[float, ...], Field(max_length=24)], ...], Field(max_length=12)
    ] = Field(
        default=((100.0, 70.0), (120.0, 85.0)),
        description="The demand, with a row for each season and a column for each part of the day. Only "
        "the ratios matter.",
    )
    match_period_means: bool = Field(
        default=True,
        description="Whether each period's mean demand is met, where that is possible. It can cost much "
        "steadiness; off gives the closest tracking hour by hour.",
    )
    load: Load | None = Field(default=None, description="An uploaded record of the demand.")


class PortfolioSettings(Settings):
    source: Literal["records", "statistics"] = Field(
        default="records",
        description="Whether the sites come from records or from statistics. The other set is kept.",
    )
    records: Annotated[tuple[RecordedSite, ...], Field(max_length=MOST_SITES)] = Field(
        default=(), description="The sites that have a record of wind or power."
    )
    statistics: Statistics = Field(
        default=Statistics(), description="The sites that are known only by their statistics."
    )
    turbine: Name = Field(
        default=THESIS_TURBINE,
        description="The type that turns speeds into power; an empty name is the study's best buy. Any but "
        "the thesis's takes the study's shear and losses, and each site's air. For statistics it sets only "
        "the rating.",
    )
    hub_height_m: float | None = Field(
        default=None,
        description="The hub height in metres, to which shear raises the speeds. Left empty, it is the "
        "turbine's.",
    )

    aim: Literal["steady", "profile", "load", "firm"] = Field(
        default="steady",
        description="Steady power swings least round its mean. A profile or a load is a demand to follow. "
        "Firm power is what is left in the worst hours.",
    )
    size: Literal["turbines", "mean_power", "swing"] = Field(
        default="turbines",
        description="What fixes the size of the project: a number of turbines, a mean power, or an allowed "
        "swing.",
    )
    turbines: int = Field(default=100, description="The number of turbines to place, over all sites.")
    mean_power_mw: float = Field(
        default=30.0, description="The mean power to reach, in MW. The plan reaches it with the least swing."
    )
    swing_mw: float = Field(
        default=15.0,
        description="The allowed standard deviation of the total power, in MW. The plan gives the most "
        "power within it.",
    )
    least_energy_percent: float = Field(
        default=0.0,
        description="The energy to keep, in percent of the most that is possible. 100 puts the turbines on "
        "the windiest sites; lower gives steadier power.",
    )
    whole_turbines: bool = Field(
        default=True, description="Whether each site gets whole turbines. Off allows fractions of one."
    )
    most_sites: int | None = Field(
        default=None,
        description="The most sites to use, since each costs roads and a grid connection; empty for all. "
        "The best few are searched for.",
    )

    covariance: Literal["whole_year", "within_months"] = Field(
        default="whole_year",
        description="Whether swings are measured over the whole year or within months. The thesis averages "
        "each month's swing, which leaves out the swing between months. A demand is always followed over "
        "the whole year.",
    )
    month_importances: PerMonth = Field(
        default=(1.0,) * 12,
        description="A weight for each month from January: 2 makes a month count twice, and 0 leaves it out.",
    )
    demand: Demand = Field(default=Demand(), description="The demand to follow, where that is the aim.")
    worst_hours_percent: float = Field(
        default=10.0, description="The share of the hours, in percent, by whose mean firm power is judged."
    )
    check_split: Literal["halves", "alternate_weeks"] = Field(
        default="halves",
        description="The part of the record on which the shares are chosen, to be tested on the rest. "
        "Halves of one year also differ in season, which is the harder test.",
    )
    seconds: float = Field(
        default=10.0,
        description="The search's time limit in seconds. One that runs out gives its best plan, and says "
        "how far off that can be.",
    )
    seed: int = Field(
        default=1,
        description="The number that starts the random choices. Another gives other synthetic hours for "
        "sites that have only statistics.",
    )

    @model_validator(mode="after")
    def _within_memory(self) -> Self:
        if (count := sum(site.readings.length for site in self.records)) > MOST_VALUES:
            raise ValueError(f"the sites hold {count:,} readings together, and the limit is {MOST_VALUES:,}")
        return self

    @property
    def sites(self) -> tuple[Site, ...]:
        return self.records if self.source == "records" else self.statistics.sites

    def with_sites(self, sites: tuple[Site, ...]) -> Self:
        return self.changed_at("records" if self.source == "records" else "statistics.sites", sites)

    def with_records(self, added: tuple[RecordedSite, ...]) -> Self:
        """Switches to the records and adds these; a name that is taken gets a number."""
        records = {site.name: site for site in self.records}
        for site in added:
            name, copy = site.name, 1
            while name in records:
                copy += 1
                name = f"{site.name[:190]} ({copy})"
            records[name] = site.changed(name=name)
        return self.changed(source="records", records=tuple(records.values()))
