"""From the stored tiles and a wind model to roofs, buildings and counts."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from citywind.array_files import Archive
from citywind.assessment.appraisal import Mounting, Prices, appraise
from citywind.assessment.buildings import GatheredSquare, gather_buildings
from citywind.assessment.counts import ESTIMATES, count_table
from citywind.assessment.ground_sites import ground_sites
from citywind.assessment.limits import zones_near
from citywind.assessment.open_ground import Spots
from citywind.assessment.parts import Buildings, Part
from citywind.assessment.ranking import rank_parts, save_sort_keys
from citywind.assessment.remedies import Remedy, taller_mast
from citywind.assessment.site_wind import SiteWind, air_densities
from citywind.assessment.tile_assessment import RoofJob, assess_tile
from citywind.assessment.totals import Totals
from citywind.assessment.verdicts import LIMITS, Reason, Status, Verdict
from citywind.grid import Grid, buffer, touching
from citywind.inputs.choices import Choices
from citywind.inputs.conditions import Conditions
from citywind.inputs.footprints.boundary import Boundary
from citywind.inputs.turbines.options import Mount, option_of
from citywind.models.interface import Hubs, WindModel
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.progress import stop_if_cancelled
from citywind.settings.run import counted_speeds
from citywind.settings.stages import Stored
from citywind.store.cache import Cache, digest
from citywind.store.footprints import Footprints
from citywind.store.neighbours import distances_to
from citywind.store.polygons import Polygons
from citywind.surface.polygonize import polygonize_buildings
from citywind.tasks import Runner

MOST_SHOWN = 15_000  # buildings
_SHAPES = "shapes.arrow"


@dataclass(frozen=True)
class Roofs:
    buildings: Buildings
    totals: Totals
    best: pd.DataFrame  # the buildings that the shortlist and the report may show, best first
    best_site: pd.Series | None
    remedy: Remedy | None  # for that site
    best_energy: float  # kWh, of the best share of the buildings
    counts: pd.DataFrame
    area_counts: pd.DataFrame | None  # the same per boundary polygon, which `area` numbers from 1
    grid: Grid
    speed_files: dict[Grid, Path]
    later_options: pd.Series  # by a building's key, the number of its option if that is not the first
    kept: Path  # a folder of the cache that no price changes

    @property
    def choice_key(self) -> str:
        """Changes when any building takes another option, which is all that a price can change of the roofs' wind."""
        return digest(self.later_options.index.to_numpy(), self.later_options.to_numpy())

    def _on_own_masts(self, stored: Archive) -> np.ndarray:
        at_masts = stored["at_masts"]
        if len(at_masts) == 1:
            return at_masts[0]
        options = self.later_options.reindex(stored["keys"], fill_value=0).to_numpy()[stored["labels"]]
        return at_masts[options, np.arange(len(options))]

    def _best_rank_on(self, tile: Grid) -> float:
        places = self.best[["x", "y", "x", "y"]].to_numpy(float)
        return float(np.min(touching(places, buffer(tile.bounds, 1)), initial=len(places)))

    def speeds(
        self, best_first: bool = False, on_own_masts: bool = True
    ) -> Iterator[tuple[Grid, np.ndarray, np.ndarray]]:
        """Each tile with the flat indices of its roof pixels and their speeds: in reading order, or best first.

        The speeds are on each building's own mast, or else at the roof map's one height.
        """
        for tile in sorted(self.speed_files, key=self._best_rank_on) if best_first else self.speed_files:
            stop_if_cancelled()
            with Archive(self.speed_files[tile]) as stored:
                yield tile, stored["pixels"], self._on_own_masts(stored) if on_own_masts else stored["speeds"]


def _count(job: RoofJob, tiles: list[Grid], totals: Totals, names: list[str]) -> list[pd.DataFrame]:
    """The count table of the city, and then of each boundary polygon."""
    settings = job.settings
    thresholds = counted_speeds(settings)
    roof_pixels = np.zeros((1 + len(names), len(ESTIMATES), len(thresholds) + 1))
    for tile in tiles:
        with Archive(job.speeds_file(tile)) as stored:
            roof_pixels[stored["areas"]] += stored["tallies"]
    turbines = roof_pixels * settings.pixel**2 / settings.area_per_turbine
    city, *areas = (
        count_table(thresholds, by_bin, totals.tallies.get(area, 0 * by_bin)) for area, by_bin in enumerate(turbines)
    )
    return [city, *(pd.DataFrame({"area": n + 1, "name": names[n], **table}) for n, table in enumerate(areas))]


def _note_terraces(job: RoofJob, tiles: list[Grid], notes: Notes) -> None:
    keys = []
    for tile in tiles:
        with Archive(job.speeds_file(tile)) as stored:
            keys.append(stored["terraces"])
    if not (count := len(np.unique(np.concatenate(keys)))) or job.settings.small_mast == job.settings.large_mast:
        return
    if job.model.knows_terraces:
        notes.assume(Code.TERRACES, count=count)
    else:
        notes.warn(Code.TERRACES_COUNT_AS_LARGE, count=count)


def _best_site(best: pd.DataFrame) -> pd.Series | None:
    """The site that the city's verdict speaks of: the first of those that exist and have the best reason."""
    existing = best[~best["is_planned"].astype(bool)] if "is_planned" in best else best
    return existing.loc[existing["verdict_reason"].idxmin()] if len(existing) else None


def _remedy(job: RoofJob, site: pd.Series) -> Remedy | None:
    """For a site whose trouble is its wind or its clearance. No taller mast cures any other."""
    if site["verdict_reason"] > Reason.NO_CLEARANCE:
        return None
    model = job.model
    option = option_of(site, job.choices.options)
    x, y = np.array([site["x"]]), np.array([site["y"]])
    rotor = option.curve.rotor_diameter

    def verdicts_on(masts: np.ndarray) -> np.ndarray:
        hubs = Hubs.over(model.city.surface.sample(x, y), x, y, site["roof_height"] + masts)
        hubs = hubs._replace(roofs=np.full(len(masts), site["roof_height"]))
        at_hubs = model.local_wind((*x, *y, *x, *y)).at_turbines(hubs, rotor)
        wind = SiteWind.of(model.city.rose, at_hubs, air_densities(model, hubs, job.settings))
        mounting = Mounting(masts, roofs=hubs.roofs, neighbour_distances=site["neighbour_distance"])
        if option.mount is Mount.GROUND:
            spot = Spots(x, y, distances_to(job.limits_within((*x, *y, *x, *y)).buildings, x, y, 150), np.array(np.inf))
            mounting = mounting._replace(has_room=spot.have_room(masts, rotor))
        return appraise(wind, option.curve, mounting, Prices.of(option.settings_of(job.settings))).columns()["verdict"]

    return taller_mast(site["mast_height"], Verdict(site["verdict"]), verdicts_on)


def _stored_boundary(job: RoofJob) -> Boundary | None:
    if job.boundary is None:
        return None
    stored = pd.read_feather(job.boundary / _SHAPES)
    return Boundary(list(stored["name"]), shapely.from_wkb(stored["outline"].to_numpy(object)), np.empty(0, bool))


def _store(job: RoofJob, part: Part, sites: pa.Table) -> np.ndarray:
    """Writes a part and its sort keys, and returns a sample of those."""
    settings = job.settings
    part.write(sites)
    differ_in_cost = len({option.cost for option in job.choices.options}) > 1
    merit = "net_present_value" if differ_in_cost and settings.energy_price else "annual_energy"
    has_choices = settings.options or settings.ground or any(getattr(settings, name) for name in LIMITS.values())
    return save_sort_keys(part.sort_keys, sites, merit, job.model.resolves_buildings or bool(has_choices))


def _gather_part(job: RoofJob, part: Part, tiles: list[Grid]) -> tuple[Totals, np.ndarray, GatheredSquare]:
    boundary = _stored_boundary(job)
    square = gather_buildings(job, Footprints(job.cache.buildings).buildings(part.entries), tiles, boundary)
    totals = Totals.of(
        square.buildings, square.estimated, job.model, job.settings, boundary.shapes if boundary else None
    )
    return totals, _store(job, part, square.buildings), square._replace(buildings=square.buildings.schema.empty_table())


def _gather(job: RoofJob, tiles: list[Grid], runner: Runner) -> tuple[Buildings, Totals, float, np.ndarray]:
    footprints = Footprints(job.cache.buildings)
    boxes = np.array([tile.bounds for tile in tiles])
    # A city with no building still has its columns.
    squares = footprints.squares() or [footprints.index[:0]]
    parts = [Part(job.scratch / f"buildings_{number}.arrow", entries) for number, entries in enumerate(squares)]
    tasks = []
    for part in parts:
        near = {index for box in part.entries["box"] for index in touching(boxes, buffer(box, 1))} or {0}
        tasks.append(partial(_gather_part, job, part, [tiles[index] for index in sorted(near)]))
    sums, samples, gathered = map(list, zip(*runner.each("Gathering buildings", tasks), strict=True))
    schema = gathered[0].buildings.schema
    ground = None
    if job.choices.plots:
        sites = ground_sites(job, schema, _stored_boundary(job), runner)
        ground = Part(job.scratch / "ground.arrow", footprints.index[:0])
        sums.append(Totals.of(sites, gathered[0].estimated, job.model, job.settings, None, are_roofs=False))
        samples.append(_store(job, ground, sites))
    totals = Totals.joined(sums)
    with runner.stage("Ranking buildings"):
        built = totals.statuses[Status.OK] * job.settings.best_share / 100
        best_energy = rank_parts([part.sort_keys for part in [*parts, ground] if part], samples, built)
    buildings = Buildings(parts, schema, bool(footprints.index["parted"].any()), ground)
    return buildings, totals, best_energy, np.hstack([square.later_options for square in gathered])


def _near(job: RoofJob, tile: Grid) -> RoofJob:
    """The job with only what lies around one tile, so that its task need not carry a whole country."""
    city = job.model.city
    model = replace(job.model, city=replace(city, terrain=city.terrain.near(tile.bounds)))
    return replace(
        job, model=model, choices=job.choices._replace(plots=None, zones=zones_near(job.choices.zones, tile.bounds))
    )


def _kept_folder(model: WindModel, conditions: Conditions, choices: Choices) -> Path:
    """Where the sites are stored. It changes with all that they depend on, and with no price."""
    assert model.city.cache
    climate = conditions.climate
    shapes = [*choices.zones, *(part.shapes for part in (choices.plots, conditions.boundary) if part)]
    inputs = (
        [climate.regional_speed, climate.speed_share, *model.city.rose, conditions.gust_curve],
        [option._replace(name="", cost=None) for option in choices.options],
        [shapely.to_wkb(part) for part in shapes],
        [model.shared_error, model.city.cache.keys[Stored.SHELTER]],
    )
    return model.city.cache.folder("sites", Stored.SITES, inputs)


def assess_roofs(model: WindModel, conditions: Conditions, cache: Cache, scratch: Path, runner: Runner) -> Roofs:
    """Every roof's wind, every site's estimate and rank, and the counts. What is large stays on disk."""
    store = model.city.surface
    boundary = conditions.boundary
    choices = conditions.choices
    assert choices
    if not cache.buildings.is_dir():
        polygonize_buildings(store, cache.buildings, scratch, runner)
    if boundary:
        Polygons.of(boundary.shapes).save(scratch / "boundary")
        pd.DataFrame({"name": boundary.names, "outline": shapely.to_wkb(boundary.shapes)}).to_feather(
            scratch / "boundary" / _SHAPES
        )
    areas = scratch / "boundary" if boundary else None
    kept = _kept_folder(model, conditions, choices)
    job = RoofJob(model, cache, areas, choices, conditions.gust_curve, conditions.water, kept, scratch)
    tiles = store.written()
    runner.each("Assessing roofs", [partial(assess_tile, _near(job, tile), tile) for tile in tiles])
    buildings, totals, best_energy, later_options = _gather(job, tiles, runner)
    counts, *by_area = _count(job, tiles, totals, boundary.names if boundary else [])
    _note_terraces(job, tiles, conditions.notes)
    best = buildings.best(MOST_SHOWN)
    best_site = _best_site(best)
    return Roofs(
        buildings=buildings,
        totals=totals,
        best=best,
        best_site=best_site,
        remedy=None if best_site is None else _remedy(job, best_site),
        best_energy=best_energy,
        counts=counts,
        area_counts=pd.concat(by_area) if cache.settings.boundary else None,
        grid=store.grid,
        speed_files={tile: job.speeds_file(tile) for tile in tiles},
        later_options=pd.Series(later_options[1], later_options[0]),
        kept=kept,
    )
