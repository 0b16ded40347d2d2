"""Write the example inputs in this folder. All are made up, and lie in the demo town."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

HERE = Path(__file__).parent
RNG = np.random.default_rng(1)


def wandering(count: int, memory: float) -> np.ndarray:
    """Noise of unit variance in which each value remembers the last."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], RNG.normal(size=count))


def write_rectangles(name: str, rectangles: list[tuple[dict[str, object], tuple[int, int, int, int]]]) -> None:
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": "Polygon", "coordinates": [[(w, s), (e, s), (e, n), (w, n), (w, s)]]},
        }
        for properties, (w, s, e, n) in rectangles
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::27700"}}
    (HERE / name).write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}) + "\n")


write_rectangles("tower.geojson", [({"id": "tower", "height": 80}, (401_600, 402_100, 401_640, 402_140))])
write_rectangles("parks.geojson", [({"name": "The park"}, (401_560, 402_060, 401_800, 402_290))])
write_rectangles(
    "wards.geojson",
    [
        ({"name": "West"}, (400_250, 400_250, 401_500, 402_750)),
        ({"name": "East"}, (401_500, 400_250, 402_750, 402_750)),
    ],
)

seconds = pd.date_range("2024-03-01", periods=1800, freq="s")
gustiness = np.repeat([0.8, 1.3, 1.8], 600)
sonic = {"time": seconds, "u (m/s)": 4 + gustiness * wandering(1800, 0.9), "v (m/s)": 1 + wandering(1800, 0.9)}
pd.DataFrame(sonic).to_csv(HERE / "sonic.csv", index=False, float_format="%.2f")

times = pd.date_range("2020-01-01", periods=1461, freq="D")
east, north = 2 + 3.5 * wandering(1461, 0.5), 1.5 + 3.5 * wandering(1461, 0.5)
speed, direction = np.hypot(east, north), np.degrees(np.arctan2(-east, -north)).round().astype(int) % 360
station = pd.DataFrame({"time": times, "speed (m/s)": speed, "direction": direction})
station.to_csv(HERE / "station.csv", index=False, float_format="%.1f")
mast = pd.DataFrame({"time": times, "speed_20m (m/s)": np.abs(0.9 * speed + RNG.normal(0, 0.6, 1461))})
mast[-300:].to_csv(HERE / "mast.csv", index=False, float_format="%.1f")

# ESA WorldCover's codes: sea to the west, and a town amid fields.
x, y = np.meshgrid(np.arange(-7, 7, 0.5) + 0.25, np.arange(7, -7, -0.5) - 0.25)
header = "ncols 28\nnrows 28\nxllcorner 394500\nyllcorner 394500\ncellsize 500"
np.savetxt(
    HERE / "land_cover.asc", np.select([x < -3, np.hypot(x, y) < 2], [80, 50], 40), "%d", header=header, comments=""
)

hours = pd.date_range("2023-01-01", periods=8760, freq="h", tz="UTC")
season, day = np.cos(2 * np.pi * (hours.day_of_year.to_numpy() - 15) / 365), hours.hour.to_numpy()
east, north = (1 + 0.2 * season) * [2.4 + 3.7 * wandering(8760, 0.97), 1.5 + 3.7 * wandering(8760, 0.97)]
direction = np.degrees(np.arctan2(-east, -north)).round().astype(int) % 360
office = 0.4 + 0.1 * season + 1.6 * ((day >= 8) & (day < 18) & (hours.day_of_week < 5))
for name, columns in (
    ("hourly", {"speed (m/s)": np.hypot(east, north), "direction": direction}),
    ("load", {"load (kW)": office}),
):
    pd.DataFrame({"time": hours, **columns}).to_csv(
        HERE / f"{name}.csv.gz", index=False, float_format="%.1f", compression={"method": "gzip", "mtime": 0}
    )
