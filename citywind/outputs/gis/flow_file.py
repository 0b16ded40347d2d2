"""flow.nc: a simulation's mean flow on the map's axes, in CF conventions."""

from pathlib import Path

import numpy as np

from citywind.grid import Grid, buffer
from citywind.outputs.gis.netcdf import add_axes, add_variable, new_netcdf
from citywind.progress import stop_if_cancelled
from citywind.simulation.flow import ANGLE, DEVIATION, SPEED, Flow

_FIELDS = {
    "wind_speed": {"long_name": "Mean horizontal wind, as a cup reads it", "units": "m s-1"},
    "turbulence_intensity": {"long_name": "Turbulence intensity", "units": "percent"},
    "flow_angle": {"long_name": "Angle of the mean flow above the horizontal", "units": "degree"},
}


def write_flow(path: Path, flows: dict[int, Flow], frequency: np.ndarray) -> None:
    """Writes the flows within their radius. `frequency` is that of each of the rose's sectors."""
    domains = [flow.domain for flow in flows.values()]
    ground, size = domains[0].ground, domains[0].size
    grid = Grid.covering(ground.grid.crs, buffer((ground.x, ground.y, ground.x, ground.y), size.radius), size.cell)
    heights = np.arange(size.cell / 2, size.top, size.cell)
    x, y = grid.centres()
    is_within = np.hypot(x - ground.x, y - ground.y) <= size.radius
    x, y = x[is_within], y[is_within]
    levelled = heights[:, None] - ground.plane(x, y)
    with new_netcdf(path, "Simulated wind around one site") as dataset:
        add_axes(dataset, grid, np.array([domain.direction for domain in domains]), frequency[list(flows)])
        dataset.createDimension("height", len(heights))
        add_variable(
            dataset,
            "height",
            ("height",),
            heights,
            long_name="Height above the ground at the site",
            units="m",
            positive="up",
            axis="Z",
        )
        options = {"fill_value": np.nan, "zlib": True, "complevel": 1, "least_significant_digit": 3}
        for name, attributes in _FIELDS.items():
            axes = "sector", "height", "y", "x"
            variable = dataset.createVariable(name, "f4", axes, chunksizes=(1, len(heights), *grid.shape), **options)  # type: ignore[call-overload]
            variable.setncatts({"grid_mapping": "spatial_ref", **attributes})
        for position, flow in enumerate(flows.values()):
            stop_if_cancelled()
            speed, deviation, angle = (flow.at(field, x, y, levelled) for field in (SPEED, DEVIATION, ANGLE))
            for name, values in zip(_FIELDS, (speed, 100 * deviation / np.maximum(speed, 1e-6), angle), strict=True):
                laid = np.full((len(heights), *grid.shape), np.nan, np.float32)
                laid[:, is_within] = np.where(levelled <= size.top, values, np.nan)
                dataset[name][position] = laid
