"""What changes between two runs of one city."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from citywind.errors import InputError
from citywind.grid import Grid, overlap
from citywind.inputs.crs import crs_title, whereabouts
from citywind.inputs.footprints.batches import encoded
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.outputs import layout
from citywind.outputs.findings import Findings, publish
from citywind.outputs.folder import atomic_write
from citywind.outputs.gis.geopackage import write_layer
from citywind.outputs.gis.geotiff import write_map
from citywind.outputs.gis.styles import change_style
from citywind.outputs.variables import units_of
from citywind.results.lookup import has_buildings
from citywind.results.reader import cells_of, is_outdated, keeps_numbered_ids
from citywind.results.results import Results, open_results
from citywind.results.same_spots import figures_at
from citywind.settings.compare import CompareOptions
from citywind.settings.model import about, checked
from citywind.settings.run import Settings
from citywind.settings.signatures import takes

_COMPARED = ("wind_speed", "annual_energy", "blocked_share")
_NOTICEABLE = 0.05  # m/s
_MOST_LISTED = 10


def _shared_cells(before: Results, after: Results) -> Grid:
    first = cells_of(before)
    second = cells_of(after)
    if (first.crs, first.pixel) != (second.crs, second.pixel):
        grids = " and ".join(f"{cells.pixel:g} m in {crs_title(cells.crs)}" for cells in (first, second))
        raise InputError(
            Message(
                "{folder} and {other_folder} have cells of {grids}. Run both with one {--cell} and CRS.",
                folder=before.folder,
                other_folder=after.folder,
                grids=grids,
            )
        )
    shared = overlap(first.bounds, second.bounds)
    if shared is None:
        places = " and ".join(whereabouts(cells.bounds, cells.crs) for cells in (first, second))
        raise InputError(
            f"{before.folder} and {after.folder} do not overlap: they lie at {places}. Compare runs of one city."
        )
    return Grid.covering(first.crs, shared, first.pixel)


def _earlier_rows(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """For each new outline, the old one that is the same building, or −1.

    They are matched by place, because identifiers can be row numbers. A match shares over half of each outline.
    """
    new_rows, old_rows = shapely.STRtree(old).query(shapely.point_on_surface(new), "intersects")
    likeness = np.ones(len(new_rows))
    differs = ~shapely.equals_exact(new[new_rows], old[old_rows])
    first = new[new_rows[differs]]
    second = old[old_rows[differs]]
    likeness[differs] = shapely.area(shapely.intersection(first, second)) / np.maximum(
        shapely.area(first), shapely.area(second)
    )
    pairs = pd.DataFrame({"new": new_rows, "old": old_rows, "likeness": likeness, "moved": abs(new_rows - old_rows)})
    pairs = pairs[likeness > 0.5].sort_values(["likeness", "moved"], ascending=[False, True])
    pairs = pairs.drop_duplicates("new").drop_duplicates("old")
    return pairs.set_index("new")["old"].reindex(range(len(new)), fill_value=-1).to_numpy()


def _with_spots(results: Results) -> pd.DataFrame:
    """The buildings that have an outline, with the x and y of their turbines."""
    sites = results.turbines
    spots = pd.DataFrame({"rank": sites["rank"], "x": sites.geometry.x, "y": sites.geometry.y})
    buildings = pd.DataFrame(results.buildings[results.buildings["area"] > 0]).drop(columns=["x", "y"], errors="ignore")
    return buildings.merge(spots, on="rank", how="left")


def _move_back(new: pd.DataFrame, old: pd.DataFrame, after: Results) -> None:
    """Gives the buildings whose turbines have moved the figures at their old spots. The frames' rows match."""
    has_moved = np.hypot(new["x"] - old["x"], new["y"] - old["y"]) > 0.01
    has_moved &= shapely.intersects_xy(new["geometry"].to_numpy(), old["x"], old["y"])
    spots = old.loc[has_moved, ["x", "y"]].assign(mast_height=new["mast_height"], option=new.get("option", ""))
    for figures in figures_at(after, spots) if len(spots) else []:
        for name in _COMPARED:
            new.loc[figures.index, name] = figures[name].astype(new[name].dtype)


def _building_changes(before: Results, after: Results) -> pd.DataFrame:
    old = _with_spots(before)
    new = _with_spots(after)
    matches = _earlier_rows(old["geometry"].to_numpy(), new["geometry"].to_numpy())
    if not is_outdated(after):  # whose stored figures no model here can reproduce
        _move_back(new, old.reindex(matches).set_index(new.index), after)
    gone = np.setdiff1d(np.arange(len(old)), matches)
    keeps_type = old["id"].dtype.kind == new["id"].dtype.kind and all(map(keeps_numbered_ids, (before, after)))
    kinds = {} if keeps_type else {"id": "string"}
    named = pd.concat([part[["id", "geometry"]].astype(kinds) for part in (new, old.iloc[gone])], ignore_index=True)
    named["change"] = np.concatenate([np.where(matches < 0, "new", "kept"), np.full(len(gone), "gone")])
    for name in _COMPARED:
        named[f"{name}_before"] = old[name].reindex(np.concatenate([matches, gone])).to_numpy()
        named[f"{name}_after"] = new[name]
        named[f"{name}_change"] = named[f"{name}_after"] - named[f"{name}_before"]
    return named


def _energy_changes(buildings: pd.DataFrame) -> dict[str, float]:
    """In kWh a year, summed over the buildings."""
    change = buildings["annual_energy_change"]
    kind = buildings["change"]
    return {
        "energy_lost": float(abs(change.clip(upper=0).sum())),
        "energy_gained": float(change.clip(lower=0).sum()),
        "energy_of_new_buildings": float(buildings["annual_energy_after"][kind == "new"].sum()),
        "energy_of_buildings_gone": float(buildings["annual_energy_before"][kind == "gone"].sum()),
    }


def _side_by_side(before: dict[str, Any], after: dict[str, Any], heading: str, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame(
        [(name, before.get(name), after.get(name)) for name in names],
        columns=[heading, "before", "after"],
        dtype=object,
    )


@takes(CompareOptions)
def compare(before: str | Path | Results, after: str | Path | Results, **settings: Any) -> Findings:
    """What changes between two runs of one city, such as by a new tower or another method.

    Parameters
    ----------
    before
        A results folder, or `Results`.
    after
        Another, with the same CRS and cell size.
    **settings

    Returns
    -------
    `Findings`. Changes are after minus before.

    Examples
    --------
    >>> compare("citywind-demo", "citywind-demo")["cells_changed"]
    0
    """
    options = checked(CompareOptions, settings)
    before = open_results(before)
    after = open_results(after)
    cells = _shared_cells(before, after)
    changes = {}
    for name in map(str, after.maps):
        if name in before.maps and name != "flags":
            earlier, later = (run.maps[name].to_numpy()[cells.slices_in(cells_of(run))] for run in (before, after))
            changes[f"{name}_change"] = later - earlier
    speed = changes["wind_speed_change"][np.isfinite(changes["wind_speed_change"])]
    if not len(speed):
        raise InputError(
            f"{before.folder} and {after.folder} have data in no cell in common. Compare runs of one city."
        )
    values = {
        "cells": len(speed),
        "cells_changed": int((abs(speed) > _NOTICEABLE).sum()),
        "wind_speed_change": float(speed.mean()),
        "largest_loss": max(-float(speed.min()), 0.0),
        "largest_gain": max(float(speed.max()), 0.0),
    }
    old, new = before.summary["headline"], after.summary["headline"]
    figures = [
        name
        for name in new
        if name in old
        and name.startswith(("verdict", "median", "viable", "likely", "possible", "buildings"))
        and "buildings_by" not in name
    ]
    tables = {"headline": _side_by_side(old, new, "figure", figures)}
    old, new = (run.settings.model_dump(mode="json") for run in (before, after))
    differing = [name for name in new if old.get(name) != new[name] and about(Settings, name)["group"] != "Running"]
    tables |= {"settings": _side_by_side(old, new, "setting", differing)} if differing else {}
    notes = [f"Changes are after minus before. A change counts from {_NOTICEABLE} m/s."]

    buildings = None
    if all(has_buildings(run) for run in (before, after)):
        buildings = _building_changes(before, after)
        values |= {f"buildings_{kind}": int((buildings["change"] == kind).sum()) for kind in ("new", "gone")}
        values["buildings_slowed"] = int((buildings["wind_speed_change"] < -_NOTICEABLE).sum())
        values["buildings_sped_up"] = int((buildings["wind_speed_change"] > _NOTICEABLE).sum())
        values |= _energy_changes(buildings)
        values["buildings_more_blocked"] = int((buildings["blocked_share_change"] > 1e-6).sum())
        worst = buildings.loc[buildings["annual_energy_change"].dropna().abs().nlargest(_MOST_LISTED).index]
        listed = ["id", *(f"{name}_change" for name in _COMPARED)]
        tables["most_changed"] = worst[listed].reset_index(drop=True)
        for name, sign in ("largest_losses", -1), ("largest_gains", 1):
            energy_change = (sign * buildings["annual_energy_change"])[
                sign * buildings["wind_speed_change"] > _NOTICEABLE
            ]
            tables[name] = buildings.loc[energy_change.nlargest(_MOST_LISTED).index, listed].reset_index(drop=True)
        notes.append(
            "Energies are for a turbine on every roof, in a year before losses. The energy lost and gained is "
            "that of the buildings in both runs, each at the first run's spot. So beside a planned building, it is "
            "its neighbours'."
        )
    units = units_of([*values, *(f"{name}_change" for name in _COMPARED)]) | {
        "largest_loss": "m/s",
        "largest_gain": "m/s",
        **{name: "kWh" for name in values if name.startswith("energy")},
    }
    remarks = Notes()
    if is_outdated(before) != is_outdated(after):
        remarks.warn(Code.EARLIER_MODEL)
    findings = Findings(
        f"From {before.folder.name} to {after.folder.name}", values, tables, notes, remarks.warnings, units
    )
    if options.out:
        with atomic_write(Path(options.out), "compare") as draft:
            for name, change in changes.items():
                write_map(draft.path(f"maps/{name}.tif"), name, change, cells)
            if buildings is not None:
                outlines = encoded(buildings.pop("geometry").to_numpy())
                style = change_style("wind_speed_change")
                write_layer(draft.path(layout.BUILDINGS), "buildings", buildings, outlines, cells.crs, style)
            publish(findings, draft)
    return findings
