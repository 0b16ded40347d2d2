"""The small turbines that can be chosen by name."""

import pandas as pd

from citywind.inputs.turbines.catalogue import readable_name, short_name, small_turbines
from citywind.outputs.findings import Findings
from citywind.physics.energy import annual_energy
from citywind.physics.siting import shortest_mast

_REFERENCE_WIND = 5.0  # m/s: the mean wind at which small turbines are compared
_RAYLEIGH = 2.0  # its Weibull shape
_UNITS = {"rotor_diameter": "m", "rated_power": "kW", "shortest_mast": "m", "reference_energy": "kWh"}


def turbines() -> Findings:
    """List the small turbines that `turbine` takes by name, from the smallest rotor up.

    Returns
    -------
    `Findings`, with the table `turbines`.

    Examples
    --------
    >>> float(turbines()["turbines"].rotor_diameter[0])
    2.5
    """
    rows = [
        {
            "turbine": short_name(curve),
            "name": readable_name(curve.name),
            "rotor_diameter": curve.rotor_diameter,
            "rated_power": curve.rated_power,
            "shortest_mast": shortest_mast(curve.rotor_diameter or 0),
            "reference_energy": round(float(annual_energy(_REFERENCE_WIND, curve, _RAYLEIGH))),
        }
        for curve in small_turbines()
    ]
    notes = [
        "Give the first column as --turbine. The generic turbine is no real machine.",
        f"The reference energy is for a year with a mean wind of {_REFERENCE_WIND:g} m/s, before losses.",
        "The curves are from NREL's turbine-models archive. Some of these machines are no longer sold.",
    ]
    return Findings("Small turbines", {}, {"turbines": pd.DataFrame(rows)}, notes, units=_UNITS)
