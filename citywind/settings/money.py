"""What `run` and `site` both say of their settings about money. docs/method.md has the sources of the defaults."""

COST = "The installed cost of one turbine, in any currency."
PRICE = "The value of one kWh, in the same currency."
LOSSES = "The percentage of the energy that is lost in cables, in the inverter and while the turbine is out of order."
UPKEEP = "The yearly cost of maintenance and insurance, as a percentage of the installed cost."
LIFETIME = "The number of years that the turbine runs."
DISCOUNT_RATE = "The yearly discount rate without inflation, in percent."
CARBON = "The kg of CO2 that each kWh saves."
ROTOR = "The diameter of the rotor in m, for a power curve that does not give it."
AIR = "The density of the air in kg/m³. By default it follows the altitude of the terrain."

NAMES = ("turbine_cost", "energy_price", "losses", "upkeep", "lifetime", "discount_rate", "carbon_factor")
