"""The sentences about a site's money. The report's script is given the same table, and fills it in the same way."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from citywind.assessment.columns import COLUMNS
from citywind.messages import counted
from citywind.outputs.shortlist import figure_text
from citywind.settings.run import Settings


class MoneySentence(NamedTuple):
    """It is said of a site that has the column `needs`, with the right `sign` if that is not 0, and lacks `unless`."""

    template: str
    needs: str
    sign: int = 0
    unless: str = ""


MONEY_SENTENCES = (
    MoneySentence("Over {life}, the turbine gains {net_present_value} in today's money.", "net_present_value", 1),
    MoneySentence("Over {life}, the turbine loses {net_present_value} in today's money.", "net_present_value", -1),
    MoneySentence("Each kWh costs {cost_of_energy}.", "cost_of_energy"),
    MoneySentence("It pays for itself if it costs less than {break_even_cost}, installed.", "break_even_cost"),
    MoneySentence(
        "Over {life}, it pays for itself only if it costs at most the price of {break_even_kwh} kWh, installed.",
        "break_even_kwh",
        unless="break_even_cost",
    ),
)


def money_line(site: Mapping[str, Any], lifetime: int) -> str:
    """What a turbine is worth at one site, as far as the prices are known."""
    known = {
        name: value
        for name, value in site.items()
        if name in COLUMNS and isinstance(value, float) and math.isfinite(value)
    }
    figures = {name: figure_text(name, abs(value)) for name, value in known.items()}
    return " ".join(
        sentence.template.format(life=counted(lifetime, "year"), **figures)
        for sentence in MONEY_SENTENCES
        if sentence.needs in known
        and sentence.unless not in known
        and sentence.sign in (0, -1 if known[sentence.needs] < 0 else 1)
    )


def prices_line(settings: Settings) -> str:
    """The cost and the price as they were read, so that a slip in either shows."""
    cost = f"an installed cost of {settings.turbine_cost:,.10g}" if settings.turbine_cost else ""
    price = f"a price of {settings.energy_price:,.10g} for a kWh" if settings.energy_price else ""
    return f"This is for {' and '.join(filter(None, (cost, price)))}." if cost or price else ""
