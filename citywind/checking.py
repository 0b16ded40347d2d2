"""The checks of a run, without the run."""

import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from citywind.inputs.conditions import read_conditions
from citywind.inputs.crs import crs_title
from citywind.inputs.settings_file import load_settings
from citywind.inputs.survey import survey_city
from citywind.models.neighbourhood.gaps import warn_of_gaps
from citywind.notices.codes import Code
from citywind.outputs.findings import Findings
from citywind.outputs.folder import check_writable
from citywind.outputs.layout import planned_files
from citywind.progress import Progress
from citywind.settings.run import Settings
from citywind.settings.signatures import takes
from citywind.store.footprints import Footprints
from citywind.surface.cleaning import obstacle_surface
from citywind.surface.footprint_index import index_footprints, review_footprints
from citywind.surface.measuring import review_remarks
from citywind.tasks import running

_MOST_PIXELS_READ = 1e7


@takes(Settings)
def check(settings_file: Settings | str | Path | None = None, /, **settings: Any) -> Findings:
    """Say what each input of `run` holds, how they overlap and what will be assumed. Writes nothing.

    Parameters
    ----------
    settings_file
        A TOML file or a `Settings`, which the keywords override.
    **settings

    Returns
    -------
    `Findings`, with a value for each input.

    Examples
    --------
    >>> check("citywind-demo/town/city.toml", wind=4.9)["wind"]
    'a long-term mean: 4.90 m/s at 10 m'
    """
    chosen = load_settings(settings_file, settings)
    if chosen.out:
        check_writable(Path(chosen.out).expanduser(), planned_files(chosen))
    survey = survey_city(chosen)
    cells = survey.cells
    notes = survey.notes
    conditions = read_conditions(chosen, cells, survey.assumed_crs)
    with tempfile.TemporaryDirectory() as folder, running(Path(folder), chosen.workers, None, Progress()) as runner:
        footprints = Footprints(Path(folder) / "polygons")
        index_footprints(survey, footprints.folder, runner)
        if chosen.footprints:
            review_footprints(footprints, survey, chosen)
        pixels = cells.with_pixel(chosen.pixel)
        if math.prod(pixels.shape) <= _MOST_PIXELS_READ:
            surface, _, remarks, _ = obstacle_surface(pixels, survey.lidar, footprints, chosen)
            review_remarks([remarks], notes)
            side = round(chosen.cell / chosen.pixel)
            warn_of_gaps(
                np.asarray(surface.classes.reshape(cells.rows, side, cells.cols, side).any(axis=(1, 3))),
                cells,
                conditions,
                chosen,
            )
        else:
            notes.assume(Code.TOO_LARGE_TO_CHECK)
    notes.extend(conditions.notes)
    grid = f"{cells.cols} × {cells.rows} cells of {cells.pixel:g} m in {crs_title(cells.crs)}, {chosen.sectors} sectors"
    return Findings("The inputs are ready to run", notes.inputs | {"maps": grid}, {}, notes.assumptions, notes.warnings)
