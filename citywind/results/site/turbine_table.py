"""Turbines at one hub: what each would give, and whether it fits the roof."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from citywind.assessment.appraisal import Prices
from citywind.assessment.verdicts import Reason
from citywind.inputs.turbines.catalogue import readable_name
from citywind.outputs.words import REASON_WORDS, from_words
from citywind.physics.energy import PowerCurve
from citywind.physics.siting import shortest_mast
from citywind.results.site.study import Study


def _objection(reason: Reason, rotor: float | None) -> str | None:
    if rotor is None:
        return "its rotor's size is not known"
    return {
        Reason.TOO_WIDE: "its rotor is wider than the roof",
        Reason.NO_CLEARANCE: f"it needs a mast of {shortest_mast(rotor):.1f} m",
    }.get(reason, None if reason.can_stand else REASON_WORDS[reason])


def turbine_table(study: Study, curves: Sequence[PowerCurve]) -> pd.DataFrame:
    """A row for each curve. Energies are kWh a year, and their low and high estimates are the P90 and the P10."""
    prices = replace(Prices.of(study.place.settings), turbine_cost=None, energy_price=None, sound_power=None)
    delivered = 1 - prices.losses / 100
    rows = []
    for curve in curves:
        appraisal = study.appraisal(curve, prices)
        objection = _objection(from_words("verdict_reason", appraisal["verdict_reason"]), curve.rotor_diameter)
        rows.append(
            {
                "turbine": curve.name,
                "rated_power": curve.rated_power,
                "annual_energy": appraisal["annual_energy"],
                "annual_energy_low": appraisal["net_energy_low"] / delivered,
                "annual_energy_high": appraisal["net_energy_high"] / delivered,
                "capacity_factor": appraisal["capacity_factor"],
                "name": readable_name(curve.name),
                "rotor_diameter": curve.rotor_diameter or math.nan,
                **{
                    name: appraisal[name]
                    for name in ("net_energy", "net_energy_low", "net_energy_high", "break_even_kwh")
                },
                "suits": objection is None,
                "objection": objection,
                "fits": objection is None,  # `suits` is its earlier name
            }
        )
    return pd.DataFrame(rows)
