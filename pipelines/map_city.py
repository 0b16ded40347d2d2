"""Map one city, and save its hundred best roofs and two figures.

python map_city.py city.toml
"""

import sys

import citywind

results = citywind.run(sys.argv[1])
print(results)

results.turbines.head(100).to_file(results.folder / "best_roofs.gpkg")
results.plot("wind_speed").savefig(results.folder / "wind_speed.png")
results.plot("counts").savefig(results.folder / "counts.png")
