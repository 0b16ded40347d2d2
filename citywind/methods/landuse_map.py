"""The land-use method over a land-cover raster, with totals for its households."""

from typing import Any

import numpy as np
import pandas as pd

from citywind.errors import InputError
from citywind.grid import Grid, envelope
from citywind.inputs import placing
from citywind.inputs.crs import reproject_bounds, user_crs, working_crs
from citywind.inputs.land.cover import read_fractions
from citywind.inputs.surface.rasters import find_rasters
from citywind.messages import Message
from citywind.methods.landuse_cases import Case, sensitivity
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.arrays import Values, ratio
from citywind.physics.energy import best_and_random_totals, capacity_factor
from citywind.physics.land_use import (
    BUILT_CLASSES,
    blended_roughness,
)
from citywind.settings.landuse import LandUseOptions

_ENVIRONMENTS = ("grass", *BUILT_CLASSES)  # where the report's households live: rural, suburban and urban
_MOST_CELLS = 2e6


def _environment_shares(case: Case) -> dict[str, Values]:
    """The share of each cell's households in each environment. They live on built-up land, if the cell has any."""
    built = sum(case.fractions[name] for name in BUILT_CLASSES)
    return {"grass": 1.0 * (built == 0), **{name: ratio(case.fractions[name], built) for name in BUILT_CLASSES}}


def _households(case: Case, people: np.ndarray | None, notes: Notes) -> Values:
    """The households in each cell. If their number is unknown, every cell counts as one."""
    if people is not None:
        if not people.any():
            raise InputError(
                f"{case.options.population} has no people where the land cover has data. Check both files."
            )
        return people / case.options.household_size
    built: Values = sum(case.fractions[name] for name in BUILT_CLASSES)
    if not case.options.households:
        return np.ones_like(built)
    notes.assume(Code.HOUSEHOLDS_SPREAD)
    density = built if built.any() else np.ones_like(built)
    return case.options.households * density / density.sum()


def many_cells(
    case: Case, people: np.ndarray | None, notes: Notes
) -> tuple[dict[str, Any], dict[str, pd.DataFrame], dict[str, np.ndarray]]:
    """A map's figures, its tables and its layers by name. `people` is the number in each cell."""
    options = case.options
    rated = case.curve.rated_power
    shares = _environment_shares(case)
    total = _households(case, people, notes)
    homes = {site: share * total for site, share in shares.items()}
    notes.assume(Code.CELL_IS_BUILT_LAND)
    speeds, energies = ({site: measure(site) for site in _ENVIRONMENTS} for measure in (case.speed, case.energy))
    maps: dict[str, Values] = {
        "wind_speed": sum(shares[site] * speeds[site] for site in shares),
        "annual_energy": sum(shares[site] * energies[site] for site in shares),
    }
    maps |= {
        "capacity_factor": capacity_factor(maps["annual_energy"], rated),
        "roughness_length": blended_roughness(case.fractions)[2],
    }
    rows = []
    for site, number in homes.items():
        if number.any():
            speed, energy = (np.average(values[site], weights=number) for values in (speeds, energies))
            rows.append(
                (
                    "rural" if site == "grass" else site,
                    case.hub_height(site),
                    number.sum() / np.sum(total),
                    speed,
                    energy,
                    capacity_factor(energy, rated),
                )
            )
    environments = pd.DataFrame(
        rows, columns=["environment", "hub_height", "share", "wind_speed", "annual_energy", "capacity_factor"]
    )
    values: dict[str, Any] = {"cells": len(case.regional_speed)}
    values |= {
        name: environments["share"] @ environments[name] for name in ("wind_speed", "annual_energy", "capacity_factor")
    }
    if people is not None or options.households:
        maps |= {"households": total, "household_energy": total * maps["annual_energy"] / 1000}
        each = np.concatenate(list(energies.values())) / 1000, np.concatenate(list(homes.values()))
        best, random = best_and_random_totals(*each, options.best_share / 100)
        values |= {
            "households": np.sum(total),
            "total_energy": maps["household_energy"].sum(),
            "best_share": options.best_share,
        }
        values |= {"best_share_energy": best, "random_share_energy": random}
    return values, {"environments": environments, "sensitivity": sensitivity(case, homes)}, maps


def read_map(options: LandUseOptions, source: str, notes: Notes) -> tuple[Grid, str, dict[str, np.ndarray]]:
    """The grid, the CRS for files that have none, and each land class's share of each cell."""
    rasters = find_rasters(source, "land_cover")
    assumed = placing.fallback_crs(user_crs(options.crs), rasters)
    native_crs = rasters[0].crs or assumed
    crs = working_crs(
        envelope([raster.bounds for raster in rasters if (raster.crs or assumed) == native_crs]), native_crs, source
    )
    bounds = envelope([reproject_bounds(raster.bounds, raster.crs or assumed, crs) for raster in rasters])
    if not max(bounds[2] - bounds[0], bounds[3] - bounds[1]) < options.cell * _MOST_CELLS**0.5:
        raise InputError(
            Message(
                "{source} spans more than {most:.0f} cells a side. Clip it to your region, or raise {--cell}.",
                source=source,
                most=_MOST_CELLS**0.5,
            )
        )
    grid = Grid.covering(crs, bounds, options.cell)
    return grid, assumed, read_fractions(source, rasters, options.land_classes, grid, assumed, notes)
