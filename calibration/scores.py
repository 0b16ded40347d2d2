"""Score both models against simulations and measurements, into docs/validation.md: python calibration/scores.py FOLDER

FOLDER holds evidence/ and data/. It takes about five minutes.
"""

import sys
from pathlib import Path

import pandas as pd
import rasterio
from disc_points import DiscPoints
from discs import DISCS, MASTS
from layouts import FITTED, LEFT_OUT
from scoring import figures, measured
from scoring.runs import CORNER, MODELS, as_raster, placed, run
from scoring.simulated import Scene, hub_scores
from scoring.tables import DOCS, fill_in
from stored import read_simulations

MEASUREMENTS = ("cubes", "towers", "trees", "streets", "hill", "masts", "london")
PICTURED = "gothenburg-south"


def simulated_tables() -> dict[str, pd.DataFrame]:
    simulations = read_simulations(LEFT_OUT, FITTED)
    tables = {}
    for kind, is_fine in ("fine", True), ("coarse", False):
        left_out, fitted = (
            {
                simulation.layout.name: simulation
                for simulation in simulations
                if (simulation.layout.is_fine, simulation.layout.role) == (is_fine, role)
            }
            for role in (LEFT_OUT, FITTED)
        )
        scenes = {model: {name: Scene(simulation, model) for name, simulation in left_out.items()} for model in MODELS}
        # A simulation of trees alone has no roof, and so no hub.
        scenes["fitted"] = {
            name: Scene(simulation, "roof") for name, simulation in fitted.items() if simulation.buildings.any()
        }
        hubs = {group: {name: scene.hubs() for name, scene in by_name.items()} for group, by_name in scenes.items()}
        scores = {
            group: pd.DataFrame({name: hub_scores(by_name[name]) for name in by_name}).T
            for group, by_name in hubs.items()
        }
        means = {
            "**left out: mean**": scores["roof"].mean(),
            "*the same, by the published model*": scores["published"].mean(),
            f"the {len(scores['fitted'])} with roofs that were fitted to: mean": scores["fitted"].mean(),
        }
        print(scores["fitted"].round(2).to_string())
        tables[kind] = rounded(pd.concat([scores["roof"], pd.DataFrame(means).T]))
        if is_fine:
            figures.draw_hubs(hubs["roof"], DOCS / "hubs.png")
            figures.draw_roofs({model: scenes[model][PICTURED] for model in MODELS}, DOCS / "roofs.png")
    return tables


def grid_change(data: Path, model: str) -> str:
    runs = []
    for shift in 0, 124:
        files = {}
        for name, source in ("heights", "BDSM.tif"), ("canopy", "CDSM.tif"):
            with rasterio.open(data / "bilbao" / source) as file:
                files[name] = as_raster(file.read(1), placed(2.5, (CORNER[0] + shift, CORNER[1] + shift)))
        runs.append(run(model, **files, wind=5.5).turbines.set_index("id"))
    kept = len(set(runs[0].index[:100]) & set(runs[1].index[:100]))
    return f"{(runs[0].wind_speed - runs[1].wind_speed).abs().mean():.2f} m/s; {kept}"


def measured_scores(rows: dict[str, pd.DataFrame]) -> dict[str, str]:
    def errors(points: pd.DataFrame, unit: str = "") -> str:
        error = points.ours - points.measured
        return f"{error.abs().mean():.2f}{unit} ({error.mean():+.2f})"

    cubes = rows["cubes"].query("height <= roof + 8")
    # A T.I. over 50% is that of a flow that reverses, where a cup and the tunnel's probe read different things.
    steady = cubes.query("turbulence_intensity < 50")
    return {
        "Array of cubes, 2 to 8 m over the roofs": errors(cubes),
        "The same: T.I., in points": errors(
            steady.assign(ours=steady.our_intensity, measured=steady.turbulence_intensity)
        ),
        "Lone towers, within 5 m of the roof": errors(rows["towers"].query("height <= building_height + 5")),
        "Behind a row of pines": errors(rows["trees"]),
        "The streets of Niigata, mean of 16 directions": errors(rows["streets"]),
        "Askervein hill": errors(rows["hill"]),
        "The same: its top": errors(rows["hill"].query("mast in ('HT', 'CP')")),
        "The same: its lee": errors(rows["hill"][rows["hill"].mast.str.startswith("ANE")]),
        f"Masts over {', '.join(rows['masts']['name'])}": errors(rows["masts"], " m/s"),
        "London's mast, in its own LiDAR": errors(rows["london"], " m/s"),
    }


def measured_table(folder: Path) -> pd.DataFrame:
    rows = {
        model: {name: getattr(measured, name)(folder / "evidence", model) for name in MEASUREMENTS} for model in MODELS
    }
    figures.draw_profiles(rows, DOCS / "profiles.png")
    moved = "Bilbao moved by 124 m: mean change; best 100 kept"
    return pd.DataFrame(
        {
            f"{model} model": measured_scores(rows[model]) | {moved: grid_change(folder / "data", model)}
            for model in MODELS[::-1]
        }
    )


def rounded(scores: pd.DataFrame) -> pd.DataFrame:
    def shown(column: pd.Series) -> pd.Series:
        decimals = 0 if "%" in column.name or column.name == "points" else 2
        return (column.round(decimals) + 0).map(f"{{:.{decimals}f}}".format)

    return scores.apply(shown).replace("nan", "–")


def disc_table(data: Path, role: str = LEFT_OUT) -> pd.DataFrame:
    """The mean over the rose, at the hubs that the model chooses, over all roofs, and in open places."""
    by_disc = {disc.name: DiscPoints.read(data, disc).over_the_rose() for disc in DISCS if disc.role == role}
    points = pd.concat(by_disc.values())
    groups = {f"{name}: hubs": found[found.is_hub] for name, found in by_disc.items()}
    groups["**all hubs**"] = points[points.is_hub]
    groups |= {f"hubs on {mast:g} m masts": points[points.is_hub & (points.mast == mast)] for mast in MASTS}
    groups["anywhere over the roofs"] = points[~points.is_open]
    groups["open places, 15 and 20 m up"] = points[points.is_open]
    scores = {
        name: {
            "points": len(group),
            "error (%)": 100 * (group.ours - group.truth).abs().mean() / group.truth.mean(),
            "bias (%)": 100 * (group.ours.mean() / group.truth.mean() - 1),
            "in range (%)": 100 * group.truth.between(group.low, group.high).mean(),
        }
        for name, group in groups.items()
    }
    return rounded(pd.DataFrame(scores).T)


if __name__ == "__main__":
    given = Path(sys.argv[1])
    fill_in({"discs": disc_table(given / "data"), "measured": measured_table(given)})
    fill_in(simulated_tables())
