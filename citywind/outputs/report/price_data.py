"""What the report's script needs to judge every site again at the reader's own prices."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from citywind.assessment.appraisal import Prices, reasons_by_wind
from citywind.assessment.parts import Buildings
from citywind.assessment.verdicts import Reason, can_stand
from citywind.inputs.turbines.options import Option
from citywind.outputs.report import answer
from citywind.outputs.report.money import PRICE_PHRASES, PRICES_SENTENCE
from citywind.settings.run import Settings

_ENERGIES = ("net_energy", "net_energy_high")
_READ = (*_ENERGIES, "rank", "wind_speed", "wind_speed_high", "verdict_reason", "option", "is_planned")


def _unpriced_reasons(sites: pd.DataFrame, settings: Settings) -> np.ndarray:
    reasons = sites["verdict_reason"].to_numpy(int)
    by_wind = reasons_by_wind(
        sites["wind_speed"].to_numpy(), sites["wind_speed_high"].to_numpy(), settings.viable_speed
    )
    return np.where(can_stand(reasons), by_wind, reasons)


def _offer_numbers(sites: pd.DataFrame, offers: dict[str, float | None]) -> np.ndarray:
    return pd.Index(offers).get_indexer(sites["option"].fillna("")) if len(offers) > 1 else np.zeros(len(sites), int)


def _left_out(buildings: Buildings, listed: int, offers: dict[str, float | None], settings: Settings) -> dict[str, Any]:
    """The sites that the file does not list, counted by their reason, and by their offer and their energy."""
    reasons: Counter[int] = Counter()
    by_energy: dict[str, Counter[tuple[int, float]]] = {name: Counter() for name in _ENERGIES}
    for table in buildings.sites([name for name in _READ if name in buildings.schema.names]):
        sites = table.to_pandas()
        sites = sites[(sites["rank"] > listed) & ~np.asarray(sites.get("is_planned", False), bool)]
        reasons.update(pd.Series(_unpriced_reasons(sites, settings)).value_counts().to_dict())
        sites = sites[can_stand(sites["verdict_reason"].to_numpy())]
        for name, counts in by_energy.items():
            pairs = pd.DataFrame({"offer": _offer_numbers(sites, offers), "kwh": sites[name].astype(float).round(1)})
            counts.update(pairs.value_counts().to_dict())
    rows = {
        name: [[int(offer), float(kwh), count] for (offer, kwh), count in counts.items()]
        for name, counts in by_energy.items()
    }
    return {"reasons": [reasons[reason] for reason in Reason], **rows}


def offers_of(options: list[Option], settings: Settings) -> dict[str, float | None]:
    """The installed cost of each thing that could be bought, by its name. Without --options there is one."""
    if not settings.options:
        return {"": settings.turbine_cost}
    return {option.name: option.settings_of(settings).turbine_cost for option in options}


def price_data(
    listed: pd.DataFrame, buildings: Buildings, offers: dict[str, float | None], settings: Settings
) -> dict[str, Any]:
    """`listed` are the best sites, which the file describes one by one."""
    terms = Prices.of(settings).terms
    return {
        "annuity": terms.annuity,
        "whole_cost": terms.whole_cost,
        "offers": list(offers),
        "offer": _offer_numbers(listed, offers).tolist(),
        **{name: listed[name].round(5).tolist() for name in _ENERGIES},
        "unpriced_reason": _unpriced_reasons(listed, settings).tolist(),
        "left_out": _left_out(buildings, len(listed), offers, settings),
        "reasons": {reason.name: int(reason) for reason in Reason},
        "kind": "site" if settings.ground else "roof",
        "sentences": {
            "none": answer.NO_SITE_IS_WORTH_IT,
            "some": answer.SOME_SITES_ARE,
            "totals": [answer.NO_SITE_PAYS, answer.totals_template(True, True), answer.totals_template(False, True)],
            "prices": PRICES_SENTENCE,
            "phrases": PRICE_PHRASES,
        },
    }
