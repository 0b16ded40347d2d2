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
from citywind.assessment.buildings import gather_buildings
from citywind.assessment.counts import ESTIMATES, count_table
from citywind.assessment.fitting import hold_the_rotor
from citywind.assessment.parts import Buildings, Part
from citywind.assessment.ranking import rank_parts, save_sort_keys
from citywind.assessment.remedies import Remedy, taller_mast
from citywind.assessment.site_wind import SiteWind, air_densities
from citywind.assessment.tile_assessment import RoofJob, assess_tile
from citywind.assessment.totals import Totals
from citywind.assessment.verdicts import Status, Verdict
from citywind.grid import Grid, buffer, touching
from citywind.inputs.conditions import Conditions
from citywind.models.interface import Hubs, WindModel
from citywind.progress import stop_if_cancelled
from citywind.settings.run import counted_speeds
from citywind.store.cache import Cache
from citywind.store.footprints import Footprints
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
                yield tile, stored["pixels"], stored["at_masts" if on_own_masts else "speeds"]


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


def _appraised(job: RoofJob, records: np.ndarray, rows: pa.Table) -> dict[str, np.ndarray]:
    columns = records["columns"]
    speeds, driving = (np.ascontiguousarray(records[name]) for name in ("speeds", "driving"))
    wind = SiteWind(job.model.city.rose, speeds, driving, columns["wind_speed_low"], columns["wind_speed_high"])
    outlines = shapely.from_wkb(rows["geometry"].to_numpy())
    mounting = Mounting(columns["mast_height"], hold_the_rotor(outlines, job.curve.rotor_diameter))
    planned = {"is_planned": rows["is_planned"].to_numpy()} if job.settings.planned else {}
    return appraise(wind, job.curve, mounting, Prices.of(job.settings)).columns() | planned


def _remedy(job: RoofJob, site: pd.Series) -> Remedy | None:
    model = job.model
    x, y = np.array([site["x"]]), np.array([site["y"]])
    rotor = job.curve.rotor_diameter

    def verdicts_on(masts: np.ndarray) -> np.ndarray:
        hubs = Hubs.over(model.city.surface.sample(x, y), x, y, site["roof_height"] + masts)
        hubs = hubs._replace(roofs=np.full(len(masts), site["roof_height"]))
        at_hubs = model.local_wind((*x, *y, *x, *y)).at_turbines(hubs, rotor)
        wind = SiteWind.of(model.city.rose, at_hubs, air_densities(model, hubs, job.settings))
        mounting = Mounting(masts, hold_the_rotor(shapely.from_wkb([site["geometry"]]), rotor))
        return appraise(wind, job.curve, mounting, Prices.of(job.settings)).columns()["verdict"]

    return taller_mast(site["mast_height"], Verdict(site["verdict"]), verdicts_on)


def _best_site(best: pd.DataFrame) -> pd.Series | None:
    """The site that the city's verdict speaks of: the first of those that exist and have the best reason."""
    existing = best[~best["is_planned"].astype(bool)] if "is_planned" in best else best
    return existing.loc[existing["verdict_reason"].idxmin()] if len(existing) else None


def _gather_part(job: RoofJob, part: Part, tiles: list[Grid]) -> tuple[Totals, np.ndarray, pa.Schema]:
    boundary = None
    if job.boundary:
        boundary = shapely.from_wkb(pd.read_feather(job.boundary / _SHAPES)["outline"].to_numpy(object))
    rows = Footprints(job.cache.buildings).buildings(part.entries)
    files = {tile: job.sites_file(tile) for tile in tiles}
    buildings, estimated = gather_buildings(rows, files, boundary, partial(_appraised, job))
    part.write(buildings)
    totals = Totals.of(buildings, estimated, job.model, job.settings, boundary)
    return totals, save_sort_keys(part.sort_keys, buildings, job.model.resolves_buildings), buildings.schema


def _gather(job: RoofJob, tiles: list[Grid], runner: Runner) -> tuple[Buildings, Totals, float]:
    footprints = Footprints(job.cache.buildings)
    boxes = np.array([tile.bounds for tile in tiles])
    # A city with no building still has its columns.
    squares = footprints.squares() or [footprints.index[:0]]
    parts = [Part(job.scratch / f"buildings_{number}.arrow", entries) for number, entries in enumerate(squares)]
    tasks = []
    for part in parts:
        near = {index for box in part.entries["box"] for index in touching(boxes, buffer(box, 1))} or {0}
        tasks.append(partial(_gather_part, job, part, [tiles[index] for index in sorted(near)]))
    sums, samples, schemas = zip(*runner.each("Gathering buildings", tasks), strict=True)
    totals = Totals.joined(sums)
    with runner.stage("Ranking buildings"):
        built = totals.statuses[Status.OK] * job.settings.best_share / 100
        best_energy = rank_parts([part.sort_keys for part in parts], samples, built)
    return Buildings(parts, schemas[0], bool(footprints.index["parted"].any())), totals, best_energy


def _near(job: RoofJob, tile: Grid) -> RoofJob:
    """The job with only the terrain around one tile, so that its task need not list the pieces of a whole country."""
    city = job.model.city
    return replace(job, model=replace(job.model, city=replace(city, terrain=city.terrain.near(tile.bounds))))


def assess_roofs(model: WindModel, conditions: Conditions, cache: Cache, scratch: Path, runner: Runner) -> Roofs:
    """Every roof's wind, every building's estimate and rank, and the counts. What is large stays in `scratch`."""
    store = model.city.surface
    boundary = conditions.boundary
    if not cache.buildings.is_dir():
        polygonize_buildings(store, cache.buildings, scratch, runner)
    if boundary:
        Polygons.of(boundary.shapes).save(scratch / "boundary")
        pd.DataFrame({"outline": shapely.to_wkb(boundary.shapes)}).to_feather(scratch / "boundary" / _SHAPES)
    areas = scratch / "boundary" if boundary else None
    job = RoofJob(model, cache, areas, conditions.turbine, conditions.gust_curve, scratch)
    tiles = store.written()
    runner.each("Assessing roofs", [partial(assess_tile, _near(job, tile), tile) for tile in tiles])
    buildings, totals, best_energy = _gather(job, tiles, runner)
    counts, *by_area = _count(job, tiles, totals, boundary.names if boundary else [])
    speed_files = {tile: job.speeds_file(tile) for tile in tiles}
    area_counts = pd.concat(by_area) if cache.settings.boundary else None
    best = buildings.best(MOST_SHOWN)
    best_site = _best_site(best)
    remedy = None if best_site is None else _remedy(job, best_site)
    return Roofs(buildings, totals, best, best_site, remedy, best_energy, counts, area_counts, store.grid, speed_files)
