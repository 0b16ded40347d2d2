"""The pictures of docs/validation.md."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from scoring.simulated import Scene

COLOURS = {"roof": "#0072b2", "published": "#d55e00"}


def draw_hubs(hubs: dict[str, pd.DataFrame], path: Path) -> None:
    """Modelled against simulated speed, with a panel for each simulation."""
    figure = Figure(figsize=(10.4, 5.6), dpi=90, layout="constrained")
    for ax, (name, scene_hubs) in zip(figure.subplots(2, 4, sharex=True, sharey=True).flat, hubs.items(), strict=True):
        ax.axline((0, 0), slope=1, color="grey", linewidth=0.8)
        ax.scatter(scene_hubs.truth, scene_hubs.ours, 7, COLOURS["roof"], linewidth=0)
        ax.set(title=name, xlim=(0, 1.2), ylim=(0, 1.2), aspect="equal")
    figure.supxlabel("Simulated speed at the hub, as a share of the wind aloft", fontsize="medium")
    figure.supylabel("citywind", fontsize="medium")
    figure.savefig(path)


def draw_roofs(scenes: dict[str, Scene], path: Path) -> None:
    """The wind over one simulation's roofs, beside each model's."""
    simulation = scenes["roof"].simulation
    level = scenes["roof"].level
    layers = {
        "simulated": np.take_along_axis(simulation.speed, simulation.buildings[..., None] + level, axis=2)[..., 0]
    }
    for model, scene in reversed(scenes.items()):
        layers[f"{model} model"] = scene.field(scene.mast, above_roof=True) / scene.reference
    figure = Figure(figsize=(12, 3.4), dpi=90, layout="constrained")
    for ax, (title, values) in zip(figure.subplots(1, 3), layers.items(), strict=True):
        image = ax.imshow(np.where(simulation.buildings > 0, values, np.nan), vmin=0, vmax=0.9)
        ax.set(title=title, xticks=[], yticks=[])
    figure.colorbar(image, ax=figure.axes, label="Share of the wind aloft")
    figure.savefig(path)


def _profiles(points: pd.DataFrame, wanted: dict[str, float]) -> dict[str, pd.DataFrame]:
    """The column of points nearest to each x."""
    return {
        title: points[points.x == min(points.x, key=lambda measured_x: abs(measured_x - x))]
        for title, x in wanted.items()
    }


def draw_profiles(found: dict[str, dict[str, pd.DataFrame]], path: Path) -> None:
    """Measured against modelled profiles. `found` has each model's rows of the measurements, by name."""
    figure = Figure(figsize=(12, 6.6), dpi=90, layout="constrained")
    axes = figure.subplots(2, 4).ravel()
    for model, rows in found.items():
        cubes = rows["cubes"][rows["cubes"].y == rows["cubes"].y.mode()[0]]
        trees = rows["trees"]
        wall = cubes.x.min()
        panels = _profiles(cubes, {f"Cubes, row {row}": wall + 40 * row - 30 for row in (1, 3, 7)})
        turbulent = panels["Cubes, row 7"]
        panels["T.I. over row 7"] = turbulent.assign(
            measured=turbulent.turbulence_intensity, ours=turbulent.our_intensity
        )
        panels |= _profiles(rows["towers"].query("case == 'A'"), {"Lone tower, mid-roof": 0})
        panels |= _profiles(trees, {"Just behind pines": trees.x.min(), "Five heights behind pines": trees.x.max()})
        panels["Askervein's top"] = (
            rows["hill"].query("mast == 'HT'").groupby("height", as_index=False)[["measured", "ours"]].mean()
        )
        for ax, (title, points) in zip(axes, panels.items(), strict=True):
            points = points.sort_values("height")
            ax.plot(points.ours, points.height, color=COLOURS[model], label=f"{model} model")
            if model == "roof":
                ax.plot(points.measured, points.height, "ko", markersize=4, label="measured")
                ax.set(title=title, xlabel="%" if "T.I." in title else "Share of the approaching wind", xlim=(0, None))
    figure.supylabel("Height above the ground (m)", fontsize="medium")
    axes[0].legend()
    figure.savefig(path)
