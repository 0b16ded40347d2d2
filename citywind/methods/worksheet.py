"""The one-building worksheet, with its suggested values and its limits."""

from typing import Any

import numpy as np

from citywind.errors import InputError
from citywind.messages import Message
from citywind.outputs.findings import Findings
from citywind.physics.energy import power_density
from citywind.physics.worksheet import rooftop_wind
from citywind.settings.model import checked
from citywind.settings.signatures import takes
from citywind.settings.worksheet import WorksheetOptions


@takes(WorksheetOptions)
def worksheet(**settings: Any) -> Findings:
    """Popovac's estimate of the wind and energy over one building.

    Parameters
    ----------
    **settings

    Returns
    -------
    `Findings`, with each step of the worksheet.

    Source
    ------
    Popovac, equations 1 and 2, and table 1.

    Examples
    --------
    >>> print(f"{worksheet(wind=2.92, height=15, mean_height=9)['power_density']:.1f}")
    49.6
    """
    options = checked(WorksheetOptions, settings)
    height = options.height
    suggested = {"width": height, "length": height, "spacing": height, "edge_distance": 100 * height}
    suggested = {name: value for name, value in suggested.items() if getattr(options, name) is None}
    given = options.model_dump(exclude={"weibull_k", "air_density", "swept_area", "efficiency", "hours"})
    with np.errstate(invalid="ignore"):
        steps = rooftop_wind(**given | suggested)
    if not height > steps.displacement_height + steps.roughness_length:
        raise InputError(
            Message(
                "A building of {height:g} m does not stand out of a district of {mean_height:g} m, so the "
                "worksheet does not hold. It needs a {--height} over {lowest:.1f} m.",
                height=height,
                mean_height=options.mean_height,
                lowest=steps.displacement_height + steps.roughness_length,
            )
        )
    if not steps.boundary_layer_height > height + steps.separation_height:
        raise InputError(
            Message(
                "The roof is above the city's boundary layer, which is {boundary_layer_height:.0f} m deep this "
                "near its edge, so the worksheet does not hold. Check {--edge-distance}, or use `citywind "
                "landuse`.",
                boundary_layer_height=steps.boundary_layer_height,
            )
        )
    values = {name: float(value) for name, value in steps._asdict().items()}
    values["power_density"] = float(power_density(steps.wind_speed, options.weibull_k, options.air_density))
    notes = [f"The {name.replace('_', ' ')} is taken as {value:g} m." for name, value in suggested.items()]
    if options.swept_area:
        values["annual_energy"] = (
            values["power_density"] * options.swept_area * options.efficiency * options.hours / 1000
        )
        notes.append(f"The energy is for an efficiency of {options.efficiency:g} over {options.hours:g} hours.")
    units = {name: "m" for name in values if name.endswith(("height", "length"))}
    units |= {"wind_speed": "m/s", "power_density": "W/m²", "annual_energy": "kWh"}
    return Findings("The wind over one building", values, notes=notes, units=units)
