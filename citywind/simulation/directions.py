"""Simulating several directions of one site as tasks, and keeping each as it finishes."""

import hashlib
import math
import pickle
from functools import partial
from pathlib import Path

from citywind.array_files import UNREADABLE
from citywind.messages import counted
from citywind.models.interface import WindModel
from citywind.physics.compass import sector_centres
from citywind.simulation.averaging import Effort, simulate_direction
from citywind.simulation.domain import Domain, Size
from citywind.simulation.flow import Flow
from citywind.simulation.ground import Ground
from citywind.simulation.inflow import Approach
from citywind.simulation.sizing import cells_a_second, work_of
from citywind.tasks import Runner
from citywind.version import __version__


def _simulate_into(path: Path, domain: Domain, approach: Approach, hub_height: float, effort: Effort) -> None:
    Flow.of(domain, simulate_direction(domain, approach, hub_height, effort)).save(path)


def _key(domain: Domain, approach: Approach, hub_height: float, effort: Effort) -> str:
    """It changes with anything that changes the flow."""
    digest = hashlib.sha256(pickle.dumps((__version__, domain.direction, *domain.size, round(hub_height, 2), *effort)))
    for values in (*domain.ground.columns, *approach):
        digest.update(values.round(4).tobytes())
    return digest.hexdigest()[:16]


def _is_whole(path: Path, domain: Domain) -> bool:
    try:
        Flow.load(path, domain)
    except (*UNREADABLE, KeyError):
        return False
    return True


def _forecast(count: int, size: Size, effort: Effort, runner: Runner) -> str:
    workers = sum(runner.client.nthreads().values()) if runner.client else runner.workers
    seconds = math.ceil(count / workers) * work_of(size, effort.passes) / cells_a_second()
    return (
        f"Simulating {counted(count, 'direction')} within {size.radius:g} m, on cells of {size.cell:g} m. "
        f"That takes up to about {counted(math.ceil(seconds / 60), 'minute')}."
    )


def simulate_sectors(
    model: WindModel,
    ground: Ground,
    size: Size,
    hub_height: float,
    effort: Effort,
    sectors: list[int],
    runner: Runner,
    folder: Path,
) -> dict[int, Flow]:
    """The flow from each of the sectors. Those that an earlier run left in the folder are not simulated again."""
    folder.mkdir(exist_ok=True)
    directions = sector_centres(model.city.rose.sectors)
    domains = {sector: Domain(ground, size, float(directions[sector])) for sector in sectors}
    paths = {}
    tasks = []
    for sector, domain in domains.items():
        case = domain, Approach.of_model(model, domain, sector), hub_height, effort
        paths[sector] = folder / f"{sector}-{_key(*case)}.npz"
        for earlier in set(folder.glob(f"{sector}-*.npz")) - {paths[sector]}:
            earlier.unlink()
        if not _is_whole(paths[sector], domain):
            tasks.append(partial(_simulate_into, paths[sector], *case))
    if tasks:
        runner.progress.announce(_forecast(len(tasks), size, effort, runner))
        runner.each("Simulating directions", tasks)
    return {sector: Flow.load(paths[sector], domain) for sector, domain in domains.items()}
