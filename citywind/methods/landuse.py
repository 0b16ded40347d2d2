"""The Met Office's land-use method, for one site or as a map (Best et al., 2008, part 2)."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from citywind.errors import InputError, suggestion
from citywind.inputs.land.population import read_population
from citywind.inputs.turbines.catalogue import read_turbine
from citywind.inputs.wind.climate import read_regional_wind, weibull_shapes
from citywind.messages import Message
from citywind.methods.landuse_cases import Case, sensitivity
from citywind.methods.landuse_map import many_cells, read_map
from citywind.notices.notes import Notes
from citywind.outputs.findings import Findings, publish
from citywind.outputs.folder import atomic_write
from citywind.outputs.gis.geotiff import write_map
from citywind.outputs.variables import units_of
from citywind.physics.energy import capacity_factor
from citywind.physics.land_use import (
    LAND_CLASSES,
    blended_roughness,
)
from citywind.settings.landuse import LandUseOptions
from citywind.settings.model import checked
from citywind.settings.signatures import takes

_UNITS = {
    "energy_change": "%",
    "total_energy": "MWh",
    "best_share_energy": "MWh",
    "random_share_energy": "MWh",
    "blending_height": "m",
}


def _one_site(case: Case) -> tuple[dict[str, Any], dict[str, pd.DataFrame]]:
    commonest = max(case.fractions, key=lambda name: case.fractions[name])
    site = case.options.site_class or commonest
    blended = zip(
        ("blending_height", "displacement_height", "roughness_length"), blended_roughness(case.fractions), strict=True
    )
    energy = case.energy(site).item()
    values = {"site_class": site, "hub_height": case.hub_height(site), **dict(blended), "wind_speed": case.speed(site)}
    values |= {"annual_energy": energy, "capacity_factor": capacity_factor(energy, case.curve.rated_power)}
    if case.options.households:
        values |= {"households": case.options.households, "total_energy": case.options.households * energy / 1000}
    return values, {"sensitivity": sensitivity(case, {site: 1.0})}


def _check(options: LandUseOptions) -> None:
    fractions = options.fractions or {}
    for name in fractions.keys() - LAND_CLASSES.keys():
        raise InputError(
            Message("{--fractions} has no class '{name}'. {hint}", name=name, hint=suggestion(name, LAND_CLASSES))
        )
    is_whole = any(abs(sum(fractions.values()) / whole - 1) <= 0.02 for whole in (1, 100))
    for is_wrong, message in (
        (
            options.wind is None,
            Message("There is no wind. Give {--wind}: a long-term mean in m/s, a map of means or a record."),
        ),
        (
            bool(fractions) == bool(options.land_cover),
            Message("Give either {--fractions}, for one site, or {--land-cover}, for a map."),
        ),
        (
            fractions and (not is_whole or min(fractions.values()) < 0),
            Message("{--fractions} must be 0 or more, and add up to 1 or 100."),
        ),
        (
            fractions and (options.population or options.out),
            Message("{--population} and {--out} are for maps. Give {--land-cover}."),
        ),
        (
            options.land_cover and options.site_class,
            Message("{--site-class} is for one site. A map takes each cell's own."),
        ),
        (
            options.hub_height and options.above_mean,
            Message("{--above-mean} and {--hub-height} each set the height. Keep one."),
        ),
        (
            options.population and options.households,
            Message("{--population} and {--households} each give the households. Keep one."),
        ),
    ):
        if is_wrong:
            raise InputError(message)


@takes(LandUseOptions)
def landuse(**settings: Any) -> Findings:
    """Wind and yield from land use: at one site with `fractions`, or mapped from `land_cover`.

    Parameters
    ----------
    **settings

    Returns
    -------
    `Findings`, with a table of `sensitivity`.

    Source
    ------
    Best et al. (2008), part 2, equations 2 to 6.

    Examples
    --------
    >>> print(f"{landuse(wind=5, fractions='grass', hub_height=10)['wind_speed']:.2f}")
    5.00
    """
    options = checked(LandUseOptions, settings)
    notes = Notes()
    _check(options)
    grid, assumed, fractions = read_map(options, options.land_cover, notes) if options.land_cover else (None, None, {})
    regional, rose, _ = read_regional_wind(options, grid, assumed, notes)
    shape = weibull_shapes(rose, 1, 0.0, options.weibull_k, notes)[0]
    curve = read_turbine(options.turbine, notes)
    if grid is None or assumed is None:
        values, tables = _one_site(
            Case(options, dict(options.fractions or {}), float(regional), shape, curve, LAND_CLASSES)
        )
    else:
        has_data = sum(fractions.values()) > 0
        case = Case(
            options,
            {name: share[has_data] for name, share in fractions.items()},
            regional[has_data],
            shape,
            curve,
            LAND_CLASSES,
        )
        people = read_population(options.population, grid, assumed, notes)[has_data] if options.population else None
        values, tables, maps = many_cells(case, people, notes)
    units = units_of([*values, "hub_height"]) | _UNITS
    findings = Findings("Wind from land use", notes.inputs | values, tables, notes.assumptions, notes.warnings, units)
    if options.out and grid:
        with atomic_write(Path(options.out), "landuse") as draft:
            for name, in_cells in maps.items():
                layer = np.full(grid.shape, np.nan)
                layer[has_data] = in_cells
                write_map(draft.path(f"maps/{name}.tif"), name, layer, grid)
            publish(findings, draft)
    return findings
