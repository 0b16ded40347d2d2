"""Ranking any number of buildings: by energy, then by wind, then by how open they are, then as in the source.

Each part leaves its buildings' merits on disk in order. They are merged a band of merit at a time.
"""

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from citywind.array_files import load_array, map_array
from citywind.assessment.buildings import ORDER
from citywind.disk import replacing

_MOST_IN_A_BAND = 500_000
_SAMPLE_STRIDE = 100
# Complex numbers sort by their real part and then by the other, so one of them holds both energy and wind.
_SORT_KEY = np.dtype(
    [("demerit", complex), ("blocked", float), ("order", np.int64), ("row", np.int32), ("rank", np.int32)]
)


def _best_first(sort_keys: np.ndarray) -> np.ndarray:
    return np.lexsort((sort_keys["order"], sort_keys["blocked"], sort_keys["demerit"].imag, sort_keys["demerit"].real))


def save_sort_keys(path: Path, buildings: pa.Table) -> np.ndarray:
    """Returns a sample of them, for `rank_parts`."""
    energy, speed, blocked, order = (
        buildings[name].to_numpy() for name in ("annual_energy", "wind_speed", "blocked_share", ORDER)
    )
    rows = np.flatnonzero(np.isfinite(speed))
    sort_keys = np.zeros(len(rows), _SORT_KEY)
    sort_keys["demerit"], sort_keys["row"] = -energy[rows] - 1j * speed[rows], rows
    sort_keys["blocked"], sort_keys["order"] = blocked[rows], order[rows]
    sort_keys = sort_keys[_best_first(sort_keys)]
    with replacing(path) as partial:
        np.save(partial, sort_keys)
    return sort_keys["demerit"][::_SAMPLE_STRIDE].copy()


def rank_parts(paths: Sequence[Path], samples: Sequence[np.ndarray], built: float) -> float:
    """Fills in the ranks. Returns the kWh of the `built` best, of which the last may be a fraction."""
    stride = _MOST_IN_A_BAND // _SAMPLE_STRIDE
    limits = np.unique(np.sort(np.concatenate([[], *samples]))[stride::stride])
    cuts = np.array(
        [[0, *np.searchsorted(demerits := load_array(path)["demerit"], limits), len(demerits)] for path in paths], int
    ).reshape(len(paths), len(limits) + 2)
    ranked, energy = 0, 0.0
    for starts, stops in itertools.pairwise(cuts.T):
        slices = [(paths[part], slice(starts[part], stops[part])) for part in np.flatnonzero(stops > starts).tolist()]
        sort_keys = np.concatenate([np.empty(0, _SORT_KEY), *(map_array(path)[span].copy() for path, span in slices)])
        ranks = np.empty(len(sort_keys), np.int32)
        ranks[_best_first(sort_keys)] = ranked + 1 + np.arange(len(sort_keys))
        ranked += len(sort_keys)
        energy -= sort_keys["demerit"].real @ np.clip(built + 1 - ranks, 0, 1)
        for path, span in slices:
            map_array(path, "r+")["rank"][span], ranks = np.split(ranks, [span.stop - span.start])
    return float(energy)


def load_ranks(path: Path, count: int) -> np.ndarray:
    """For each row of the part; 0 where it has none."""
    sort_keys, ranks = load_array(path), np.zeros(count, np.int32)
    ranks[sort_keys["row"]] = sort_keys["rank"]
    return ranks
