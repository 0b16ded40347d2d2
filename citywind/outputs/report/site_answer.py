"""One site's answer in plain words. The run says the same of its best site."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from citywind.assessment.remedies import TALLEST_MAST, Remedy
from citywind.assessment.verdicts import Reason, Verdict
from citywind.inputs.turbines.options import Mount
from citywind.outputs.report.money import money_line, prices_line
from citywind.outputs.shortlist import as_judged, figure_text
from citywind.outputs.words import VERDICT_WORDS, from_words, reason_clause
from citywind.physics.compass import POINTS, sector_of
from citywind.physics.siting import shortest_mast
from citywind.settings.run import Settings

ODDS = {
    Reason.WINDY: "chance_viable",
    Reason.MAYBE_WINDY: "chance_viable",
    Reason.PAYS: "chance_pays",
    Reason.MAY_PAY: "chance_pays",
}
"""The column that holds the chance behind a reason."""
ODDS_SENTENCE = "The chance is {chance}."


def kind_of(site: Mapping[str, Any]) -> str:
    """The word that goes before a site's id. That of a site on the ground starts with its own."""
    return "the site" if site.get("mount") == Mount.GROUND else "building"


def odds_line(reason: Reason, site: Mapping[str, Any]) -> str:
    """The chance behind the reason, if it has one."""
    name = ODDS.get(reason, "")
    return ODDS_SENTENCE.format(chance=figure_text(name, site[name])) if name in site else ""


def yield_clause(site: Mapping[str, Any], reason: Reason) -> str:
    """The wind at a site, and its energy if the turbine can stand there."""
    wind = f"{figure_text('wind_speed', site['wind_speed'])} m/s"
    if "mast_height" in site:
        wind += f" on a mast of {round(site['mast_height'], 1):g} m"
    if site.get("option"):
        wind += f" ({site['option']})"
    energy = figure_text("net_energy", site["net_energy"])
    return f"{wind}, and gives {energy} kWh a year after losses" if reason.can_stand else wind


def next_step(reason: Reason, remedy: Remedy | None, rotor_diameter: float | None, can_simulate: bool) -> str:
    """What to do about a site, or what would change its verdict."""
    if reason.verdict is Verdict.WORTH_MEASURING:
        first = "check it with `citywind simulate`" if can_simulate else "have the site surveyed"
        return f"Next, {first}, and measure the wind there for a year before you buy a turbine."
    if reason is Reason.TOO_WIDE:
        return "Try a smaller turbine."
    if reason > Reason.TOO_WIDE:
        return (
            "Try another site." if reason is Reason.EXCLUDED else "Try a shorter mast, or a smaller or quieter turbine."
        )
    needs = f"The rotor needs a mast of {shortest_mast(rotor_diameter or 0):g} m. " * (reason is Reason.NO_CLEARANCE)
    if remedy is None:
        return f"{needs}No mast up to {TALLEST_MAST:g} m would give it a better verdict."
    cost = ", at the same cost" * (reason in (Reason.MAY_PAY, Reason.LOSES))
    return f"{needs}On a mast of {remedy.mast:g} m it would be {VERDICT_WORDS[remedy.verdict]}{cost}."


def site_answer(site: Mapping[str, Any], remedy: Remedy | None, settings: Settings, can_simulate: bool) -> list[str]:
    """One hub's verdict with its reason, its yield, its money and the next step."""
    reason = from_words("verdict_reason", site["verdict_reason"])
    verdict = f"{VERDICT_WORDS[reason.verdict].capitalize()}: {reason_clause(reason, settings.viable_speed)}."
    subject = "The site" if site["building"] is None else f"{kind_of(site).capitalize()} {site['building']}"
    lines = [
        f"{verdict} {odds_line(reason, site)}".strip(),
        f"{subject} has {yield_clause(as_judged(site, settings.viable_speed), reason)}.",
        money_line(site, settings),
        prices_line(settings),
        next_step(reason, remedy, site["rotor_diameter"], can_simulate),
    ]
    return list(filter(None, lines))


def bolder_option(options: pd.DataFrame, verdict: str) -> str:
    """A sentence to add if the chosen option gets "no", and one that is expected to lose more might yet pay."""
    marginal = options["option"][options["verdict"] == VERDICT_WORDS[Verdict.MARGINAL]]
    if verdict != VERDICT_WORDS[Verdict.NO] or marginal.empty:
        return ""
    return f" The option '{marginal.iloc[0]}' is expected to lose more, but it is marginal."


def best_spot_line(east: float, north: float, mast: float, verdict: Verdict, present_mast: float) -> str:
    """Where a simulation's best spot lies from the hub, in m, and the shortest mast that gives its best verdict."""
    distance = math.hypot(east, north)
    point = POINTS[::2][int(sector_of(np.degrees(np.arctan2(east, north)), 8))]
    where = (
        f"The best spot on this roof is {distance:.0f} m to the {point}."
        if distance >= 1
        else "This is the roof's best spot."
    )
    if verdict is Verdict.NO or (distance < 1 and mast > present_mast):  # the next step then names that mast
        return where
    return f"{where} A turbine there is {VERDICT_WORDS[verdict]} from a mast of {mast:g} m."
