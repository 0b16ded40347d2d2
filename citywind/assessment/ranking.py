"""Ranking any number of sites: by merit, then by wind, then by how open they are, then as in the source.

The merit is the energy, or the net value where options differ in cost. It is an external merge sort. Each square of
ground leaves its sort keys on disk, in order. They are then merged one band of merits at a time.
"""

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from citywind.array_files import load_array, map_array
from citywind.assessment.buildings import ORDER
from citywind.assessment.verdicts import can_stand
from citywind.disk import replacing
from citywind.inputs.turbines.options import Mount

_MOST_IN_A_BAND = 500_000
_SAMPLE_STRIDE = 100
# Merit and speed are negated, so that the best building sorts first. Bands are cut by both, as many merits are 0.
_BAND_KEY = np.dtype([("cannot_stand", float), ("minus_merit", float), ("minus_speed", float)])
_SORT_KEY = np.dtype(
    [
        ("band", _BAND_KEY),
        ("blocked", float),
        ("order", np.int64),
        ("row", np.int32),
        ("rank", np.int32),
        ("roof_energy", float),
    ]
)


def _best_first(sort_keys: np.ndarray) -> np.ndarray:
    band = sort_keys["band"]
    return np.lexsort(
        (sort_keys["order"], sort_keys["blocked"], band["minus_speed"], band["minus_merit"], band["cannot_stand"])
    )


def save_sort_keys(path: Path, buildings: pa.Table, merit: str, puts_misfits_last: bool) -> np.ndarray:
    """Writes the sort keys of one square's buildings, best first. Returns a sample of them, for `rank_parts`.

    Misfits are the sites where the turbine cannot stand. The papers rank them with the rest.
    """
    rows = np.flatnonzero(buildings["wind_speed"].is_valid())
    sort_keys = np.zeros(len(rows), _SORT_KEY)
    sort_keys["row"] = rows
    sort_keys["band"]["cannot_stand"] = puts_misfits_last & ~can_stand(buildings["verdict_reason"].to_numpy()[rows])
    sort_keys["band"]["minus_merit"] = -np.nan_to_num(buildings[merit].to_numpy()[rows])
    is_ground = "mount" in buildings.column_names and buildings["mount"].to_numpy()[rows] == Mount.GROUND
    sort_keys["roof_energy"] = np.where(is_ground, np.nan, buildings["annual_energy"].to_numpy()[rows])
    sort_keys["band"]["minus_speed"] = -buildings["wind_speed"].to_numpy()[rows]
    sort_keys["blocked"] = buildings["blocked_share"].to_numpy()[rows]
    sort_keys["order"] = buildings[ORDER].to_numpy()[rows]
    sort_keys = sort_keys[_best_first(sort_keys)]
    with replacing(path) as partial:
        np.save(partial, sort_keys)
    return sort_keys["band"][::_SAMPLE_STRIDE].copy()


def _band_edges(path: Path, limits: np.ndarray) -> list[int]:
    bands = map_array(path)["band"]
    return [0, *np.searchsorted(bands, limits), len(bands)]


def rank_parts(paths: Sequence[Path], samples: Sequence[np.ndarray], built: float) -> float:
    """Fills in the ranks. Returns the yearly kWh of the `built` best roofs, of which the last may be a fraction."""
    stride = _MOST_IN_A_BAND // _SAMPLE_STRIDE
    limits = np.unique(np.sort(np.concatenate(samples))[stride::stride])
    edges = np.array([_band_edges(path, limits) for path in paths])
    ranked = 0
    roofs = 0
    energy = 0.0
    for starts, stops in itertools.pairwise(edges.T):
        spans = {paths[part]: slice(starts[part], stops[part]) for part in np.flatnonzero(stops > starts).tolist()}
        sort_keys = np.concatenate(
            [np.empty(0, _SORT_KEY), *(map_array(path)[span].copy() for path, span in spans.items())]
        )
        ranks = np.empty(len(sort_keys), np.int32)
        ranks[order := _best_first(sort_keys)] = ranked + 1 + np.arange(len(sort_keys))
        ranked += len(sort_keys)
        energies = sort_keys["roof_energy"][order]
        energies = energies[np.isfinite(energies)]
        energy += energies @ np.clip(built - roofs - np.arange(len(energies)), 0, 1)
        roofs += len(energies)
        for path, span in spans.items():
            of_this_part, ranks = np.split(ranks, [span.stop - span.start])
            map_array(path, "r+")["rank"][span] = of_this_part
    return float(energy)


def load_ranks(path: Path, count: int) -> np.ndarray:
    """The rank of each of a square's `count` buildings, or 0 where it has none."""
    sort_keys = load_array(path)
    ranks = np.zeros(count, np.int32)
    ranks[sort_keys["row"]] = sort_keys["rank"]
    return ranks
