"""Every option at one site of a finished run, each at its own best spot, and the best of them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from citywind.assessment.columns import in_order
from citywind.assessment.open_ground import GroundSearch
from citywind.assessment.roof_search import search_roofs
from citywind.assessment.site_records import best_options
from citywind.assessment.terraces import terrace_keys
from citywind.errors import InputError
from citywind.grid import overlap
from citywind.inputs.turbines.catalogue import readable_name
from citywind.inputs.turbines.options import Mount, Option
from citywind.messages import Message, Setting
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.results.lookup import building_by_id
from citywind.results.reader import RunFolder, cells_of, model_of
from citywind.results.site.place import Place, limits_within
from citywind.results.site.self_use import prices_of
from citywind.results.site.study import Study
from citywind.results.site.terms import Terms
from citywind.settings.site import HubOptions
from citywind.surface.building_labels import label_buildings


def _spots_on_a_roof(results: RunFolder, row: dict[str, Any], options: list[Option], terms: Terms) -> list[Place]:
    """By the run's own search, so that the two cannot disagree."""
    model = model_of(results)
    pixels = model.city.surface.grid
    tile = pixels.part(overlap(row["geometry"].bounds, pixels.bounds) or row["geometry"].bounds)
    window = model.roof_window(tile)
    limits, key = limits_within(results, tile.bounds, terms.settings, terms.zones, row)
    buildings = label_buildings(tile, window, model.city.surface.read(window), limits.buildings)
    places = []
    terraces = terrace_keys(limits.buildings, np.array([key]), terms.settings.large_area, model.city.surface)
    for sited in search_roofs(model, tile, buildings, options, limits, terraces).sited:
        found = np.flatnonzero(buildings.near[sited.with_site] == key)
        spots = [{"x": sited.hubs.x[at], "y": sited.hubs.y[at], "roof_height": sited.hubs.roofs[at]} for at in found]
        places.append(Place.on(results, row | next(iter(spots), {})))
    return places


def _spots_on_a_plot(
    results: RunFolder, row: dict[str, Any], options: list[Option], terms: Terms, notes: Notes
) -> list[Place]:
    from citywind.inputs.land.water import MappedWater

    model = model_of(results)
    cells = cells_of(results)
    bounds = overlap(row["geometry"].bounds, cells.bounds) or cells.bounds
    water = None
    try:
        water = MappedWater.of(results.settings, cells, cells.crs) if results.settings.land_cover else None
    except InputError:
        notes.warn(Code.WATER_NOT_KNOWN)
    limits, _ = limits_within(results, bounds, terms.settings, terms.zones, {})
    search = GroundSearch(model, model.local_wind(bounds), limits, water)
    spots = search.open_spots(row["geometry"], bounds)
    if not len(spots.x):
        raise InputError("It has no open ground with data.")
    best = (search.best(spots, option) for option in options)
    return [Place.on(results, row | {"x": float(spot.x[0]), "y": float(spot.y[0])}) for spot in best]


def _study(results: RunFolder, place: Place, option: Option, terms: Terms) -> Study:
    asked = terms.asked
    place = replace(place, settings=option.settings_of(terms.settings), zones=terms.zones)
    mast = asked.mast[0] if asked.mast and len(asked.mast) == 1 else option.mast
    height = place.hub_height(asked.height, mast)
    if asked.at is None and height <= place.around.roof_height:
        raise InputError(
            Message(
                "{--height} is above the ground, and {height:g} m is under this roof, at {roof:.1f} m. For a height "
                "above the roof, give {mast}.",
                height=height,
                roof=place.around.roof_height,
                mast=Setting("mast", f"{height:g}"),
            )
        )
    return Study(results, place, height, [option.curve, *terms.curves[1:]], option=option.name)


def _best_first(studies: list[Study], asked: HubOptions) -> list[Study]:
    if len(studies) == 1:
        return studies
    appraisals = [
        study.place.appraise([study.height], study.curves[0], prices_of(study, asked)).columns() for study in studies
    ]
    best = int(best_options(appraisals)[0])
    return [studies[best], *studies[:best], *studies[best + 1 :]]


def studies_of(results: RunFolder, row: dict[str, Any], terms: Terms, notes: Notes) -> list[Study]:
    """A study of each option on a building or a plot, from its row of the results. The best comes first."""
    mount = Mount(row.get("mount", Mount.ROOF))
    options = terms.options_on(mount)
    if "x" in row and len(options) == 1 and not terms.moves_the_spot:
        places = [Place.on(results, row)]
    elif mount is Mount.GROUND:
        places = _spots_on_a_plot(results, row, options, terms, notes)
    else:
        places = _spots_on_a_roof(results, row, options, terms)
    return _best_first([_study(results, *pair, terms) for pair in zip(places, options, strict=True)], terms.asked)


def studies_at(results: RunFolder, place: Place, terms: Terms) -> list[Study]:
    """The same at one point. Off a roof, the options are those on the ground, if any are listed."""
    on_ground = not place.around.building_mask.any() and any(option.mount is Mount.GROUND for option in terms.listed)
    options = terms.options_on(Mount.GROUND if on_ground else Mount.ROOF)
    return _best_first([_study(results, place, option, terms) for option in options], terms.asked)


def option_table(studies: list[Study], asked: HubOptions) -> pd.DataFrame:
    """The options side by side, each with its verdict and the reason for it."""
    rows = []
    for study in studies:
        figures = study.appraisal(study.curves[0], prices_of(study, asked))
        figures |= {"x": study.place.x, "y": study.place.y, "mast_height": study.mast}
        figures["wind_speed"] = float(study.place.city.rose.weighted(study.hub_wind.speeds)[0])
        figures["installed_cost"] = study.place.settings.turbine_cost or np.nan
        named = {"option": study.option, "turbine": readable_name(study.curves[0].name), "chosen": study is studies[0]}
        rows.append(named | {name: figures[name] for name in in_order(figures)})
    return pd.DataFrame(rows)


def one_site(results: RunFolder, terms: Terms, notes: Notes) -> list[Study]:
    """The studies of the one building or point that was asked for. The best comes first."""
    asked = terms.asked
    if asked.building is not None and asked.at is None:
        return studies_of(results, building_by_id(results, str(asked.building)), terms, notes)
    return studies_at(results, Place.find(results, asked.building, asked.at, asked.lonlat), terms)
