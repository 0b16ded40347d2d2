"""The wind over every roof pixel, and the best place on each building, one stored tile at a time."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from citywind.array_files import UNREADABLE, Archive, map_array
from citywind.assessment.counts import speed_bins
from citywind.assessment.limits import Limits
from citywind.assessment.open_ground import WaterMap
from citywind.assessment.roof_search import search_roofs
from citywind.assessment.site_records import as_records, hub_fields, surroundings
from citywind.assessment.terraces import terrace_keys
from citywind.disk import replacing
from citywind.grid import Bounds, Grid, buffer
from citywind.inputs.choices import Choices
from citywind.inputs.turbines.options import Option
from citywind.inputs.zones import HEARING_REACH
from citywind.models.interface import RoofWind, Sited, WindModel
from citywind.models.sites import once_for_each_hub
from citywind.physics.gusts import GustCurve
from citywind.progress import stop_if_cancelled
from citywind.settings.run import Settings, counted_speeds
from citywind.store.cache import Cache
from citywind.store.footprints import Footprints
from citywind.store.polygons import Polygons
from citywind.surface.building_labels import BuildingLabels, label_buildings


@dataclass(frozen=True)
class RoofJob:
    """What every task needs. Findings that no price changes go in `kept`, and the rest in `scratch`."""

    model: WindModel
    cache: Cache
    boundary: Path | None
    choices: Choices
    gust_curve: GustCurve | None
    water: WaterMap | None
    kept: Path
    scratch: Path

    @property
    def settings(self) -> Settings:
        return self.cache.settings

    def speeds_file(self, tile: Grid) -> Path:
        """The file of a tile's roof pixels, their speeds and their tallies."""
        return self.kept / f"roofs_{self.model.city.surface.path(tile).name}"

    def sites_file(self, tile: Grid, option: int) -> Path:
        """The file with a record for each building on a tile, under one of the options for roofs."""
        return self.kept / f"sites_{self.model.city.surface.path(tile).stem}_{option}.npy"

    def limits_within(self, bounds: Bounds) -> Limits:
        """The limits, ready for questions within the bounds."""
        return Limits(
            self.settings, self.choices.zones, Footprints(self.cache.buildings).near(buffer(bounds, HEARING_REACH))
        )


def _members(boundary: Polygons, tile: Grid, pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a boundary polygon and a position in the sorted `pixels` that lies inside it."""
    near, spans = boundary.on(tile)
    first, last = (np.searchsorted(pixels, spans[:, 1].astype(np.int64) * tile.cols + spans[:, end]) for end in (2, 3))
    lengths = last - first
    positions = np.arange(lengths.sum()) + np.repeat(last - np.cumsum(lengths), lengths)
    return np.repeat(near[spans[:, 0]], lengths), positions


def _roof_arrays(job: RoofJob, tile: Grid, wind: RoofWind, buildings: BuildingLabels) -> dict[str, np.ndarray]:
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
        "at_masts": np.array([sited.at_masts[selected] for sited in wind.sited]),
        # With several options, the map needs to know whose roof each pixel is.
        "labels": buildings.labels[buildings.inner].ravel()[wind.pixels[selected]]
        if len(wind.sited) > 1
        else np.empty(0, int),
        "keys": np.append(-1, buildings.near),
        "areas": np.append(0, listed),
        "tallies": np.hstack([of_city, of_areas]).reshape(len(bins), -1, width).swapaxes(0, 1),
    }


def _building_records(
    job: RoofJob, buildings: BuildingLabels, option: Option, sited: Sited, near_hubs: np.ndarray
) -> np.ndarray:
    """A record for each building on the tile, sorted by `key`.

    `site` has what the search found. If it found a best pixel, the record also has the `hub_fields`.
    """
    fields = {"key": buildings.near, "site": sited.sites, "covers_a_pixel": buildings.covers_a_pixel}
    of_hubs = hub_fields(job.model, job.settings, option, job.gust_curve, sited.hubs, sited.at_hubs, near_hubs)
    for name, at_sites in of_hubs.items():
        fields[name] = np.zeros((len(sited.sites), *at_sites.shape[1:]), at_sites.dtype)
        fields[name][sited.with_site] = at_sites
    return as_records(fields).take(np.argsort(buildings.near))


def _is_assessed(job: RoofJob, tile: Grid) -> bool:
    try:
        for option in range(len(job.choices.on_roofs)):
            map_array(job.sites_file(tile, option))
        Archive(job.speeds_file(tile)).close()
    except UNREADABLE:
        return False
    return True


def assess_tile(job: RoofJob, tile: Grid) -> None:
    """Writes the tile's `speeds_file` and its `sites_file` for each option, unless an earlier run has."""
    if _is_assessed(job, tile):
        return
    options = job.choices.on_roofs
    window = job.model.roof_window(tile)
    limits = job.limits_within(tile.bounds)
    buildings = label_buildings(tile, window, job.model.city.surface.read(window), limits.buildings)
    stop_if_cancelled()
    large_area = 0 if all(option.mast for option in options) else job.settings.large_area
    terraces = terrace_keys(limits.buildings, buildings.near, large_area, job.model.city.surface)
    roofs = search_roofs(job.model, tile, buildings, options, limits, terraces)
    hubs = [sited.hubs for sited in roofs.sited]
    near_hubs = once_for_each_hub(partial(surroundings, job.model, buildings, limits), hubs)
    for number, (option, sited) in enumerate(zip(options, roofs.sited, strict=True)):
        stop_if_cancelled()
        with replacing(job.sites_file(tile, number)) as path:
            np.save(path, _building_records(job, buildings, option, sited, near_hubs[number]))
    with replacing(job.speeds_file(tile)) as path:
        np.savez(path, terraces=terraces, **_roof_arrays(job, tile, roofs, buildings))  # type: ignore[arg-type]
