"""The sites totalled by their area, their owner, or any other column."""

import pandas as pd

from citywind.assessment.parts import Buildings
from citywind.assessment.verdicts import Verdict
from citywind.inputs.footprints.labels import SOURCE_PREFIX

_SUMMED = ("net_energy", "net_present_value")


def _of_one_square(sites: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """A row for each site, with what it adds to its group. Planned buildings add nothing."""
    sites = sites[~sites["is_planned"].astype(bool)] if "is_planned" in sites else sites
    pays = sites["verdict"] == Verdict.WORTH_MEASURING
    added = {verdict.name.lower(): (sites["verdict"] == verdict).astype(int) for verdict in Verdict}
    added |= {name: sites[name].where(pays, 0) for name in _SUMMED if name in sites}
    return sites[by].assign(sites=1, **added, best_id=sites["id"], best_rank=sites["rank"])


def _totalled(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    totals = {name: "first" if name.startswith("best_") else "sum" for name in rows if name not in by}
    return rows.sort_values("best_rank").groupby(by, dropna=False, sort=False, as_index=False).agg(totals)


def group_table(buildings: Buildings, by: tuple[str, ...]) -> pd.DataFrame:
    """A row for each group, best first. The energy and the value are those of its sites that are worth measuring."""
    names = buildings.schema.names
    columns = [SOURCE_PREFIX + name if SOURCE_PREFIX + name in names else name for name in by]
    read = [
        name for name in dict.fromkeys([*columns, "id", "rank", "verdict", "is_planned", *_SUMMED]) if name in names
    ]
    squares = (table.to_pandas(integer_object_nulls=True) for table in buildings.sites(read))
    return _totalled(pd.concat([_totalled(_of_one_square(sites, columns), columns) for sites in squares]), columns)
