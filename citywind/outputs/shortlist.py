"""The best buildings, as people read them."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from citywind.assessment.columns import COLUMNS, Shown, cautions_of, decimals_of, shown_in
from citywind.assessment.verdicts import Reason
from citywind.inputs.crs import LONLAT, reproject
from citywind.inputs.footprints.labels import SOURCE_PREFIX
from citywind.outputs.words import from_words

LABELS = ("id", "name", "address")
CAUTION = "caution"


def shortlist_of(sites: pd.DataFrame, count: int, crs: str, kept: Sequence[str] = ()) -> pd.DataFrame:
    """The `count` best of these buildings, which have the x and y of their turbines. Ids keep their type.

    The user's `kept` columns come last.
    """
    best = sites[sites["rank"].le(count).fillna(False)].sort_values("rank", ignore_index=True)
    longitude, latitude = reproject(best["x"].to_numpy(float), best["y"].to_numpy(float), crs, LONLAT)
    best = best.assign(latitude=latitude, longitude=longitude)
    users = best[[next(name for name in (SOURCE_PREFIX + column, column) if name in best) for column in kept]]
    best = best.reindex(columns=shown_in(Shown.SHORTLIST, [*best, *LABELS]))  # format 1 has no names or addresses
    decimals = decimals_of(best)
    kinds = {"rank": int, "name": "string", "address": "string"} | dict.fromkeys(decimals, float)
    kinds |= {name: bool for name in best if COLUMNS[name].is_boolean}
    return best.astype(kinds).round(decimals).join(users)


def figure_text(name: str, value: Any) -> str:
    """A column's value as people read it. A missing one is empty."""
    if pd.isna(value):
        return ""
    if name.startswith("chance_"):
        return "under 1%" if value < 0.005 else "over 99%" if value >= 0.995 else f"{value:.0%}"
    decimals = COLUMNS[name].decimals
    return str(value) if decimals is None else f"{value:,.{decimals}f}"


def as_judged(site: Mapping[Any, Any], viable_speed: float) -> dict[str, Any]:
    """The site to show. A wind that its reason puts under the viable speed is not rounded up to it."""
    reason = from_words("verdict_reason", site.get("verdict_reason"))
    under = {Reason.MAYBE_WINDY: ["wind_speed"], Reason.CALM: ["wind_speed", "wind_speed_high"]}.get(reason, [])
    return {**site, **{name: min(site[name], viable_speed - 0.01) for name in under if name in site}}


def readable_rows(shortlist: pd.DataFrame, viable_speed: float, place: Shown = Shown.SCREEN) -> list[dict[str, str]]:
    """Each row as text, by the names of the columns that are shown in this place and are not empty.

    If any site has a caution, the rows end with CAUTION.
    """
    names = [name for name in shown_in(place, shortlist) if name == "id" or shortlist[name].notna().any()]
    sites = [as_judged(site, viable_speed) for site in shortlist.to_dict("records")]
    rows = [{name: figure_text(name, site[name]) for name in names} for site in sites]
    if any(cautions := [cautions_of(site) for site in sites]):
        rows = [row | {CAUTION: caution} for row, caution in zip(rows, cautions, strict=True)]
    return rows


def heading_of(name: str, currency: str | None) -> str:
    """The heading of a column of `readable_rows`."""
    if name == CAUTION:
        return "Caution"
    return COLUMNS[name].heading + (f" ({currency})" if currency and COLUMNS[name].is_money else "")
