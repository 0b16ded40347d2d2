"""Advice on one hub. It comes from the model that gave the figures.

The published model knows no single building, so its advice is the Met Office's siting rules (Best et al., 2008).
"""

import math

import numpy as np

from citywind.assessment.verdicts import can_stand
from citywind.physics.compass import POINTS, sector_of
from citywind.physics.siting import (
    DESIGN_TURBULENCE,
    WAKE_LENGTH,
    flat_roof_clearance,
    pitched_roof_clearance,
    shortest_mast,
)
from citywind.results.site.study import Study
from citywind.results.site.surroundings import Surroundings

_FAR_WAKE = 30.0  # obstacle heights
_TALLER = 2.0  # m


def _rounded_up(mast: float) -> str:
    return f"{math.ceil(10 * mast - 1e-6) / 10:.1f}"


def _over_the_roof(around: Surroundings, mast: float, rotor: float | None) -> str:
    length, depth = around.roof_shape()
    if depth is None:
        needed = flat_roof_clearance(length, around.roof_height)
        rule = f"The roof is flat and {length:.0f} m long, so its own wake is {needed:.1f} m deep."
    else:
        needed = pitched_roof_clearance(depth)
        rule = f"The roof is pitched and rises {depth:.1f} m, so its own wake reaches {needed:.1f} m above the ridge."
        needed += max(np.percentile(around.heights[around.roof], 98) - around.roof_height, 0)
    if rotor is None:
        return f"{rule} " + (
            f"The hub clears that, on its {mast:.1f} m mast."
            if mast >= needed
            else f"Raise the mast to {_rounded_up(needed)} m."
        )
    needed = max(needed + rotor / 2, shortest_mast(rotor))
    if mast >= needed:
        return f"{rule} The whole {rotor:g} m rotor clears that, on its {mast:.1f} m mast."
    return f"{rule} Raise the mast to {_rounded_up(needed)} m, so that the whole {rotor:g} m rotor clears it."


def turbulence_advice(intensity: float) -> str:
    """A hub's T.I. in percent, against what small turbines are designed for."""
    design = f"the {DESIGN_TURBULENCE:g}% that IEC 61400-2 designs small turbines for"
    if intensity <= DESIGN_TURBULENCE:
        return f"The turbulence of {intensity:.0f}% is within {design}."
    return (
        f"The turbulence of {intensity:.0f}% exceeds {design}. Expect faster wear, a shorter life and less energy than "
        "the power curve shows. Ask the maker whether the warranty holds."
    )


def _around_the_hub(around: Surroundings, height: float) -> str:
    obstacle = around.worst_obstacle(height)
    if obstacle is None or obstacle[1] >= _FAR_WAKE * obstacle[0]:
        return "Nothing within 200 m that is near enough to matter stands higher than the hub."
    tall, distance, direction = obstacle
    found = (
        f"Something {tall:.0f} m tall stands {distance:.0f} m to the {POINTS[int(sector_of(np.array(direction), 16))]}."
    )
    if distance >= WAKE_LENGTH * tall:
        return f"{found} The hub is out of its recirculation, but its wake reaches {_FAR_WAKE * tall:.0f} m."
    return f"{found} Keep {3 * tall:.0f} to {WAKE_LENGTH * tall:.0f} m from it, or stand 1 to 1.5 times as high."


def _by_the_rules(around: Surroundings, height: float, mean_height: float, rotor: float | None) -> list[str]:
    advice = [_over_the_roof(around, height - around.roof_height, rotor)] if around.building_mask.any() else []
    if height < mean_height:
        advice.append(
            f"The hub is below the {mean_height:.0f} m of its neighbourhood, in weak and erratic wind. Raise it."
        )
    return [*advice, _around_the_hub(around, height)]


def _by_the_model(study: Study) -> list[str]:
    columns = study.hub_wind.columns
    hills = 100 * columns["hill_factor"][0] - 100
    advice = [
        f"The hub gets {columns['shelter_factor'][0]:.0%} of its neighbourhood's wind"
        + (f", which the hills change by {hills:+.0f}%." if abs(hills) >= 0.5 else ".")
    ]
    appraisal = study.place.appraise([study.height, study.height + _TALLER], study.curves[0])
    here, higher = appraisal.net_energy
    if here >= 1 and can_stand(appraisal.verdict_reason)[0]:
        advice.append(f"A mast {_TALLER:g} m taller would change the energy by {higher / here - 1:+.0%}.")
    return advice


def siting_advice(study: Study) -> list[str]:
    """Sentences about what shelters a hub."""
    place = study.place
    if "shelter_factor" in study.hub_wind.columns:
        return _by_the_model(study)
    return _by_the_rules(place.around, study.height, place.mean_height, study.curves[0].rotor_diameter)
