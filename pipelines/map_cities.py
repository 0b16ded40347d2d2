"""Map a batch of cities, and gather their headline figures in cities.csv. One that fails does not stop the rest.

python map_cities.py leeds/city.toml york/city.toml
"""

import sys

import pandas as pd

import citywind

FIGURES = ["median_wind_speed", "buildings", "viable_by_building", "viable_by_building_low", "viable_by_building_high"]

rows = []
for settings_file in sys.argv[1:]:
    try:
        headline = citywind.run(settings_file).summary["headline"]
        rows.append({"city": settings_file} | {name: headline.get(name) for name in FIGURES})
    except (citywind.InputError, citywind.RunError) as error:
        rows.append({"city": settings_file, "error": str(error)})

table = pd.DataFrame(rows)
table.to_csv("cities.csv", index=False)
print(table.to_string(index=False))
sys.exit("error" in table)
