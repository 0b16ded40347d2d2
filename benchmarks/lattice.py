"""The solver's speed on one core, with walls, an inlet and trees: python benchmarks/lattice.py

If lbmpy is installed, the same box is timed in it too. It is under the GPL, so it is no dependency.
"""

import time
from importlib.util import find_spec

import numpy as np

from citywind.simulation.collision import OPEN
from citywind.simulation.domain import kinds_and_drags
from citywind.simulation.lattice import Lattice

SHAPE = 176, 128, 48
STEPS = 200
SPEED = 0.07


def in_citywind() -> float:
    solid = np.zeros(SHAPE[:2], int)
    solid[40:56, 56:72] = 16
    foliage = np.zeros(SHAPE)
    foliage[80:110, 20:100, 3:10] = 0.4
    kinds, drags = kinds_and_drags(solid, SHAPE[2], foliage, 1.5)
    kinds[[0, -3, -2, -1], :, 1:-1] = OPEN
    velocity = np.zeros((3, *SHAPE), np.float32)
    velocity[0] = SPEED
    lattice = Lattice(kinds, drags, velocity)
    lattice.advance(velocity[:, 0])
    start = time.process_time()
    for _ in range(STEPS):
        lattice.advance(velocity[:, 0])
    return time.process_time() - start


def in_lbmpy() -> float:
    """A periodic box in single precision, with no walls."""
    from lbmpy import LBMConfig, LBStencil, Method, Stencil, SubgridScaleModel
    from lbmpy.lbstep import LatticeBoltzmannStep
    from pystencils import CreateKernelConfig

    method = LBMConfig(
        stencil=LBStencil(Stencil.D3Q19),
        method=Method.SRT,
        relaxation_rate=1.99,
        subgrid_scale_model=SubgridScaleModel.SMAGORINSKY,
    )
    config = CreateKernelConfig(
        data_type="float32", cpu_vectorize_info={"instruction_set": "avx", "assume_inner_stride_one": True}
    )
    box = LatticeBoltzmannStep(domain_size=SHAPE, periodicity=True, lbm_config=method, config=config)
    box.run(2)
    start = time.process_time()
    box.run(STEPS)
    return time.process_time() - start


if __name__ == "__main__":
    for name, timed in [("citywind", in_citywind), *[("lbmpy", in_lbmpy)] * bool(find_spec("lbmpy"))]:
        print(f"{name}: {STEPS * np.prod(SHAPE) / timed() / 1e6:.0f} million cells a second")
