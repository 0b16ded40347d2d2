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


PRICE_PHRASES = {
    "turbine_cost": "an installed cost of {}",
    "grant": "a grant of {}",
    "energy_price": "a price of {} for a kWh",
}
PRICES_SENTENCE = "This is for {listed}."


def money_pattern(currency: str | None) -> str:
    """How an amount is written, with {} in its place. A sign goes before it, and a code after it."""
    if not currency:
        return "{}"
    return f"{currency}{{}}" if len(currency) == 1 and not currency.isalpha() else f"{{}} {currency}"


def _in_currency(amount: str, settings: Settings) -> str:
    return money_pattern(settings.currency).replace("{}", amount, 1)


def money_line(site: Mapping[str, Any], settings: Settings) -> str:
    """What a turbine is worth at one site, as far as the prices are known."""
    known = {
        name: value
        for name, value in site.items()
        if name in COLUMNS and isinstance(value, float) and math.isfinite(value)
    }
    figures = {name: figure_text(name, abs(value)) for name, value in known.items()}
    figures |= {name: _in_currency(text, settings) for name, text in figures.items() if COLUMNS[name].is_money}
    return " ".join(
        sentence.template.format(life=counted(settings.lifetime, "year"), **figures)
        for sentence in MONEY_SENTENCES
        if sentence.needs in known
        and sentence.unless not in known
        and sentence.sign in (0, -1 if known[sentence.needs] < 0 else 1)
    )


def prices_line(settings: Settings) -> str:
    """The cost, the grant and the price as they were read, so that a slip in any of them shows."""
    phrases = {phrase: getattr(settings, name) for name, phrase in PRICE_PHRASES.items()}
    given = [phrase.format(_in_currency(f"{value:,.10g}", settings)) for phrase, value in phrases.items() if value]
    listed = " and ".join(filter(None, [", ".join(given[:-1]), *given[-1:]]))
    return PRICES_SENTENCE.format(listed=listed) if given else ""
