"""Turbines at one hub: what each would give, and whether it suits the roof."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from citywind.assessment.appraisal import Prices
from citywind.inputs.turbines.catalogue import readable_name
from citywind.physics.energy import PowerCurve
from citywind.physics.siting import clears_the_roof, shortest_mast
from citywind.results.site.study import Study


def _objection(study: Study, rotor: float | None) -> str | None:
    around = study.place.around
    if rotor is None:
        return "its rotor's size is not known"
    if around.building_mask.any() and rotor > math.sqrt(around.roof.sum() * around.grid.pixel**2):
        return "its rotor is wider than the roof"
    if not clears_the_roof(study.height - around.roof_height, rotor):
        return f"it needs a mast of {shortest_mast(rotor):.1f} m"
    return None


def turbine_table(study: Study, curves: Sequence[PowerCurve]) -> pd.DataFrame:
    """A row for each curve. Energies are kWh a year, and their low and high estimates are the P90 and the P10."""
    prices = replace(Prices.of(study.place.settings), turbine_cost=None, energy_price=None)
    delivered = 1 - prices.losses / 100
    rows = []
    for curve in curves:
        appraisal = study.appraisal(curve, prices)
        objection = _objection(study, curve.rotor_diameter)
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
            }
        )
    return pd.DataFrame(rows)
