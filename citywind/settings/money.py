"""What `run` and `site` both say of their settings about money, options and limits.

docs/method.md has the sources of the defaults.
"""

COST = "The installed cost of one turbine, in any currency."
PRICE = "The value of one kWh, in the same currency."
LOSSES = "The percentage of the energy that is lost in cables, in the inverter and while the turbine is out of order."
UPKEEP = "The yearly cost of maintenance and insurance, as a percentage of the installed cost."
LIFETIME = "The number of years that the turbine runs."
DISCOUNT_RATE = "The yearly discount rate without inflation, in percent."
CARBON = "The kg of CO2 that each kWh saves."
ROTOR = "The diameter of the rotor in m, for a power curve that does not give it."
AIR = "The density of the air in kg/m³. By default it follows the altitude of the terrain."
GRANT = "A grant for each turbine, which is taken off its cost."
CURRENCY = "The currency's sign or code, such as £ or EUR. It is only shown."
OPTIONS = "A table of what could be bought: name, turbine, mast, cost, and perhaps mount and sound_power."
GROUND = "Polygons where a turbine could stand on the ground, such as parks and playing fields."
GROUND_MAST = "The height of a mast on the ground, in m, unless the options give one."
EXCLUDE = "Polygons in which no turbine may stand, such as a conservation area."
MAX_TIP_HEIGHT = "The greatest height of a blade's tip above the ground, in m."
NOISE_LIMIT = "The most noise at the nearest other building or dwelling, in dB(A)."
SOUND_POWER = "The turbine's sound power level in dB(A), from its maker."
DWELLINGS = "Points or outlines of the places where noise counts. By default it counts at every other building."

NAMES = (
    "turbine_cost",
    "energy_price",
    "losses",
    "upkeep",
    "lifetime",
    "discount_rate",
    "carbon_factor",
    "grant",
    "currency",
)
