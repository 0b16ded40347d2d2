"""Run simulations and store them: `python calibration/simulate.py DATA_FOLDER [NAME ...]`.

Without names it runs those that are missing. Each takes about five minutes on one core.
"""

import sys
from pathlib import Path

import numpy as np
from layouts import FOLDER, LAYOUTS, Layout
from west_wind import simulate

# Rounded well within a simulation's own scatter, so that the files are small.
STEPS_PER_UNIT = {"speed": 16, "turbulence_intensity": 1}


def run(layout: Layout, data: Path) -> None:
    pixel = layout.canvas.pixel
    drawn = np.array(layout.draw(layout.canvas, data))
    buildings, trees = np.rint((drawn if drawn.ndim == 3 else np.array([drawn, 0 * drawn])) / pixel).astype(int)
    roughness = layout.roughness and layout.roughness / pixel
    fields = simulate(buildings, trees, layout.levels, layout.steps, layout.foliage_drag * pixel, roughness)
    rounded = {name: (np.rint(STEPS_PER_UNIT[name] * fields[name]) / STEPS_PER_UNIT[name]) for name in fields}
    stored = {name: values.astype(np.float16) for name, values in rounded.items()}
    np.savez_compressed(FOLDER / f"{layout.name}.npz", pixel=pixel, trees=trees.astype(np.uint8), **stored)


if __name__ == "__main__":
    for name in sys.argv[2:] or [name for name in LAYOUTS if not (FOLDER / f"{name}.npz").exists()]:
        run(LAYOUTS[name], Path(sys.argv[1]))
        print(name, flush=True)
