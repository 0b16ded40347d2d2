"""Draw the manual's pictures: python docs/scripts/picture.py DATA"""

import io
import shutil
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright

import citywind

DOCS = Path(__file__).parent.parent
DISTRICT = (318_400, 6_399_380, 320_100, 6_400_560)
MARKED = 10

data = Path(sys.argv[1]) / "gothenburg-centre"
with tempfile.TemporaryDirectory() as out:
    layers = {"dsm": "torgg_dsm.tif", "dtm": "torgg_dem.tif", "canopy": "torgg_cdsm.tif"}
    results = citywind.run(
        wind=data / "ERA5_GBG_2018_UMEP.txt", out=out, **{setting: data / name for setting, name in layers.items()}
    )
    west, south, east, north = DISTRICT
    figure = Figure(figsize=(11.5, 7.4), dpi=110, layout="constrained")
    ax = figure.subplots()
    results.plot("roofs", ax=ax, vmin=0.5, vmax=3.2)
    best = results.turbines.cx[west + 20 : east - 20, south + 20 : north - 20].head(MARKED)
    badge = {"boxstyle": "circle,pad=0.3", "facecolor": "#d55e00", "edgecolor": "white"}
    for number, spot in enumerate(best.geometry, start=1):
        ax.annotate(
            str(number),
            (spot.x, spot.y),
            (14, 14),
            textcoords="offset points",
            color="white",
            weight="bold",
            size=9,
            ha="center",
            va="center",
            bbox=badge,
            arrowprops={"arrowstyle": "-", "color": "#d55e00", "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0},
        )
    ax.set(xlim=(west, east), ylim=(south, north), title="The wind 3 m above every roof, and the district's best ten")
    figure.savefig(DOCS / "district.png", bbox_inches="tight")

with tempfile.TemporaryDirectory() as out, sync_playwright() as playwright:
    town = citywind.run(citywind.make_town(f"{out}/town"), turbine_cost=6000, energy_price=0.3, out=f"{out}/demo")
    citywind.assess_site(town, building=town.turbines.id[0], out=f"{out}/roof")
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    for name, path, size in ("report", "demo/report.html", (1280, 760)), ("sheet", "roof/sheet.html", (820, 1130)):
        page = browser.new_page(viewport=dict(zip(("width", "height"), size, strict=True)), offline=True)
        page.goto((Path(out) / path).as_uri())
        Image.open(io.BytesIO(page.screenshot())).convert("RGB").quantize(255).save(DOCS / f"{name}.png", optimize=True)
