"""The wind over every roof pixel, and the best place on each building, one stored tile at a time."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from citywind.assessment.blocking import blocked_sectors
from citywind.assessment.counts import speed_bins
from citywind.assessment.site_wind import SiteWind, air_densities, mast_height, wind_columns
from citywind.disk import replacing
from citywind.grid import Grid
from citywind.models.interface import RoofWind, Siting, WindModel
from citywind.physics.energy import PowerCurve
from citywind.physics.energy_tables import energy_tables
from citywind.physics.gusts import GustCurve
from citywind.progress import stop_if_cancelled
from citywind.settings.run import Settings, counted_speeds
from citywind.store.cache import Cache
from citywind.store.footprints import Footprints
from citywind.store.polygons import Polygons
from citywind.surface.building_labels import BuildingLabels, label_buildings


@dataclass(frozen=True)
class RoofJob:
    """What every task needs. Each leaves its findings in `scratch`, so that nothing large is sent back."""

    model: WindModel
    cache: Cache
    boundary: Path | None
    curve: PowerCurve
    gust_curve: GustCurve | None
    scratch: Path

    @property
    def settings(self) -> Settings:
        return self.cache.settings

    def speeds_file(self, tile: Grid) -> Path:
        """The file of a tile's roof pixels, their speeds and their tallies."""
        return self.scratch / f"roofs_{self.model.city.surface.path(tile).name}"

    def sites_file(self, tile: Grid) -> Path:
        """The file with a record for each building on a tile."""
        return self.scratch / f"sites_{self.model.city.surface.path(tile).stem}.npy"


def _members(boundary: Polygons, tile: Grid, pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a boundary polygon and a position in the sorted `pixels` that lies inside it."""
    near, spans = boundary.on(tile)
    first, last = (np.searchsorted(pixels, spans[:, 1].astype(np.int64) * tile.cols + spans[:, end]) for end in (2, 3))
    lengths = last - first
    positions = np.arange(lengths.sum()) + np.repeat(last - np.cumsum(lengths), lengths)
    return np.repeat(near[spans[:, 0]], lengths), positions


def _roof_arrays(job: RoofJob, tile: Grid, wind: RoofWind) -> dict[str, np.ndarray]:
    """Roof pixels with their speeds, and their tallies as (area, estimate, speed bin). Area 0 is the whole city."""
    thresholds = counted_speeds(job.settings)
    bins = speed_bins(wind.estimates, thresholds)
    width = len(thresholds) + 1
    selected: np.ndarray | slice = slice(None)
    areas = np.empty(0, int)
    members = np.empty(0, int)
    if job.boundary:
        areas, members = _members(Polygons.load(job.boundary), tile, wind.pixels)
        selected = np.unique(members)
    listed, area = np.unique(areas + 1, return_inverse=True)
    of_city = [np.bincount(estimate[selected], minlength=width) for estimate in bins]
    of_areas = [np.bincount(area * width + estimate[members], minlength=len(listed) * width) for estimate in bins]
    return {
        "pixels": wind.pixels[selected].astype(np.uint32),
        "speeds": wind.estimates[0][selected],
        "at_masts": wind.at_masts[selected],
        "areas": np.append(0, listed),
        "tallies": np.hstack([of_city, of_areas]).reshape(len(bins), -1, width).swapaxes(0, 1),
    }


def _as_records(fields: dict[str, np.ndarray]) -> np.ndarray:
    count = len(next(iter(fields.values())))
    records = np.empty(count, [(name, values.dtype, values.shape[1:]) for name, values in fields.items()])
    for name, values in fields.items():
        records[name] = values
    return records


def _building_records(job: RoofJob, buildings: BuildingLabels, roofs: RoofWind) -> np.ndarray:
    """A record for each building on the tile, sorted by `key`.

    `site` has what the search found. If it found a best pixel, `speeds` and `driving` are those of its
    `SiteWind`, and `columns` has the results that describe that wind.
    """
    city = job.model.city
    hubs = roofs.hubs
    columns = wind_columns(job.model, hubs, roofs.at_hubs, job.curve, job.gust_curve, job.settings)
    wind = SiteWind.of(city.rose, roofs.at_hubs, air_densities(job.model, hubs, job.settings))
    sites = roofs.sites[roofs.with_site]
    altitudes = hubs.grounds + hubs.heights
    pixel = buildings.window.pixel
    blocked = blocked_sectors(
        buildings.surface, buildings.labels, sites["row"], sites["col"], altitudes, pixel, city.rose.sectors
    )
    columns["blocked_share"] = np.minimum(city.rose.weighted(blocked.astype(float)), 1)
    fields = {"key": buildings.near, "site": roofs.sites, "covers_a_pixel": buildings.covers_a_pixel}
    for name, at_sites in {"speeds": wind.speeds, "driving": wind.driving, "columns": _as_records(columns)}.items():
        fields[name] = np.zeros((len(roofs.sites), *at_sites.shape[1:]), at_sites.dtype)
        fields[name][roofs.with_site] = at_sites
    return _as_records(fields).take(np.argsort(buildings.near))


def _assess(job: RoofJob, tile: Grid) -> tuple[RoofWind, np.ndarray]:
    city = job.model.city
    settings = job.settings
    window = job.model.roof_window(tile)
    footprints = Footprints(job.cache.buildings).near(window.bounds)
    buildings = label_buildings(tile, window, city.surface.read(window), footprints)
    stop_if_cancelled()
    siting = Siting(
        settings.roof_mast,
        mast_height(buildings.areas, settings),
        energy_tables(city.rose.weibull_shape, job.curve),
        job.curve.rotor_diameter,
    )
    roofs = job.model.roof_wind(tile, buildings, siting)
    stop_if_cancelled()
    return roofs, _building_records(job, buildings, roofs)


def assess_tile(job: RoofJob, tile: Grid) -> None:
    """Writes the tile's `speeds_file` and `sites_file`."""
    roofs, records = _assess(job, tile)
    with replacing(job.speeds_file(tile)) as partial:
        np.savez(partial, **_roof_arrays(job, tile, roofs))  # type: ignore[arg-type]
    with replacing(job.sites_file(tile)) as partial:
        np.save(partial, records)
