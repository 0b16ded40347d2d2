"""Asks the model for what the figures of one roof show."""

from collections.abc import Callable
from typing import Any

import numpy as np

from citywind.assessment.remedies import TALLEST_MAST
from citywind.assessment.verdicts import can_stand
from citywind.inputs.turbines.catalogue import readable_name
from citywind.models.interface import Hubs
from citywind.outputs.figures.roof import MastEnergies, RoofMap, Section
from citywind.physics.compass import upwind_steps
from citywind.physics.siting import shortest_mast
from citywind.results.site.series import monthly_energy
from citywind.results.site.study import Study
from citywind.store.surface_tiles import BUILDING, STEPS_PER_METRE, TREE, Surface

_NEAREST_VIEW = 70.0  # m that the map shows each way, at least
_BEYOND_THE_ROOF = 30.0  # m that it shows past the roof's end
_UPWIND = 190.0  # m that the section shows upwind
_DOWNWIND = 70.0  # and downwind
_BESIDE = 20  # m each side of the section that its skyline takes in
_WIDEST_FROM = 100.0  # m from the hub at which the skyline reaches that width
_SECTION_LEVELS = 60


def _roof_map(study: Study) -> RoofMap:
    place = study.place
    grid = study.place.around.grid
    surface = study.place.around.surface
    own_rows, own_cols = np.nonzero(place.around.building_mask)
    furthest = np.abs([grid.x[own_cols] - place.x, grid.y[own_rows] - place.y]).max(initial=0)
    reach = min(max(_NEAREST_VIEW, furthest + _BEYOND_THE_ROOF), grid.pixel * (grid.rows // 2))
    reach = min(reach, study.simulated.radius) if study.simulated else reach
    is_shown = np.outer(np.abs(grid.y - place.y) < reach + grid.pixel, np.abs(grid.x - place.x) < reach + grid.pixel)
    x, y = grid.centres()
    is_shown[is_shown] = (surface.classes[is_shown] == BUILDING) & place.city.profiles.is_mapped(
        x[is_shown], y[is_shown]
    )
    if study.simulated or place.plot:  # the ground too
        is_shown = (np.hypot(x - place.x, y - place.y) <= reach) & place.city.profiles.is_mapped(x, y)
    mast = (
        study.height - place.around.roof_height
        if place.around.building_mask.any() or place.plot
        else place.settings.roof_mast
    )
    roofs = Surface(*(layer[is_shown] for layer in surface))
    speeds = np.full(grid.shape, np.nan)
    hubs = Hubs.over(roofs, x[is_shown], y[is_shown], np.array(0))
    hubs = hubs._replace(heights=hubs.roofs + max(mast, 0))
    by_sector = study.district_wind.at(hubs).speeds
    speeds[is_shown] = place.city.rose.weighted(by_sector) if study.sector is None else by_sector[:, study.sector]
    sector = None if study.sector is None else study.rose["sector"][study.sector]
    commonest = study.rose["direction"][study.shown_sector]
    outline = place.row.get("geometry")
    return RoofMap(
        grid.bounds,
        (place.x, place.y),
        speeds,
        surface.classes == TREE,
        outline,
        reach,
        mast,
        commonest,
        sector,
        study.best_spot,
    )


def _section(study: Study) -> Section:
    place = study.place
    grid = study.place.around.grid
    surface = study.place.around.surface
    sector = study.shown_sector
    down, right = upwind_steps(len(study.rose))[sector]
    along = np.arange(-round(_UPWIND / grid.pixel), round(_DOWNWIND / grid.pixel) + 1) * grid.pixel
    x, y = place.x - along * right, place.y + along * down
    is_mapped = place.city.profiles.is_mapped(x, y) & (
        np.abs(along) < (study.simulated.radius if study.simulated else np.inf)
    )
    along = along[is_mapped]
    x = x[is_mapped]
    y = y[is_mapped]
    line = place.city.surface.sample(x, y)
    floor = line.terrain - place.around.ground

    # What stands just beside the line shelters too.
    beside = np.arange(-_BESIDE, _BESIDE + 1, grid.pixel)[:, None] * np.minimum(np.abs(along) / _WIDEST_FROM, 1)
    pixels = tuple(index.clip(0, grid.rows - 1) for index in grid.index(x + beside * down, y + beside * right))
    tops = surface.terrain[pixels] + surface.heights_2cm[pixels] / STEPS_PER_METRE
    skyline = np.where(surface.classes[pixels] >= BUILDING, tops, line.terrain).max(axis=0) - place.around.ground

    top = min(1.25 * max(study.height, skyline.max()) + 8, study.simulated.top if study.simulated else np.inf)
    levels = np.linspace(floor.min(), top, _SECTION_LEVELS)
    heights = np.maximum(levels - floor[:, None], 0.1)
    hubs = Hubs.over(Surface(*(layer[:, None] for layer in line)), x[:, None], y[:, None], heights)
    speeds = study.district_wind.at(hubs).speeds[:, sector].reshape(heights.shape).T
    buildings, trees = (line.heights_2cm / STEPS_PER_METRE * (line.classes == kind) for kind in (BUILDING, TREE))
    mast = place.around.roof_height, study.height
    return Section(study.rose["sector"][sector], along, levels, speeds, floor, buildings, trees, skyline, mast)


def _mast_energies(study: Study) -> MastEnergies:
    place = study.place
    lines = {}
    for curve in study.curves:
        shortest = shortest_mast(curve.rotor_diameter or 1)
        masts = np.linspace(shortest, max(TALLEST_MAST, 1.5 * study.mast, 2 * shortest), 40)
        lines[readable_name(curve.name)] = masts, place.appraise(place.around.roof_height + masts, curve).net_energy
    chosen = place.appraise([study.height], study.curves[0])
    return MastEnergies(lines, (study.mast, chosen.net_energy[0]) if can_stand(chosen.verdict_reason)[0] else None)


def _monthly_energies(study: Study) -> list[np.ndarray]:
    return [
        study.delivered * monthly_energy(study.series(curve))["energy"].to_numpy()
        for curve in study.curves
        if study.record
    ]


VIEWS: dict[str, Callable[[Study], Any]] = {
    "roof_wind": _roof_map,
    "section": _section,
    "hub_rose": lambda study: study.rose if study.has_directions else None,
    "mast_energy": _mast_energies,
    "monthly_energy": _monthly_energies,
}
"""What each of `ROOF_FIGURES` draws."""
