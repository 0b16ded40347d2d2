"""The main job, as its list of stages: files, to tiles, to sums per cell, to a wind model, to roofs, to files."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from citywind.assessment.masts import corrected_by_masts
from citywind.inputs.conditions import Conditions, read_conditions
from citywind.inputs.settings_file import load_settings
from citywind.maps.mapping import map_wind
from citywind.models.compiling import compiling_ahead
from citywind.models.interface import WindModel
from citywind.outputs import writing
from citywind.outputs.folder import Draft, atomic_write
from citywind.outputs.summarising import summarise
from citywind.progress import Listener, reporting
from citywind.results.results import Results, open_results
from citywind.settings.run import Settings
from citywind.settings.signatures import takes
from citywind.store.cache import Cache, MeasuredCity
from citywind.tasks import Runner, running

if TYPE_CHECKING:
    from citywind.assessment.roofs import Roofs
    from citywind.inputs.survey import Survey


@takes(Settings, keeps_objects=True)
def run(
    settings_file: Settings | str | Path | None = None, /, *, progress: bool | Listener = True, **settings: Any
) -> Results:
    """Map a city and assess its roofs.

    Raises `InputError` for a file or setting that cannot be used, and `RunError` if the work cannot be finished.

    Parameters
    ----------
    settings_file
        A TOML file or a `Settings`, which the keywords override.
    progress
        Whether to show progress bars on a terminal or in a notebook. Or else a function, which is called with the
        name of the stage, the steps done and their total. It can stop the work by raising `Cancelled`.
    **settings

    Returns
    -------
    The `Results`, which are also in the folder `out`.

    Examples
    --------
    >>> results = run("citywind-demo/town/city.toml", hub_height=25, only="maps", out="at-25-m")
    >>> float(results.maps.hub_height.mean())
    25.0
    """
    chosen = load_settings(settings_file, settings)
    out = writing.destination(chosen)
    with reporting(progress) as reporter, compiling_ahead(chosen):
        with reporter.stage("Checking the inputs"):
            cache = Cache.of(chosen)
            cache.drop_damaged()
            known = cache.finished() or _survey_inputs(chosen)
            conditions = read_conditions(chosen, known.cells, known.assumed_crs)
        with atomic_write(out) as draft, running(draft.scratch, chosen.workers, chosen.scheduler, reporter) as runner:
            measured = known if isinstance(known, MeasuredCity) else _measure_city(known, cache, runner)
            _answer(measured, conditions, cache, draft, runner)
            cache.drop_others()
    return open_results(out)


def _answer(measured: MeasuredCity, conditions: Conditions, cache: Cache, draft: Draft, runner: Runner) -> None:
    settings = cache.settings
    model, maps = map_wind(measured, conditions, cache, draft.folder, runner)
    if settings.masts:
        with runner.stage("Correcting it by the masts"):
            conditions = corrected_by_masts(conditions, model, settings.masts)
        model, maps = map_wind(measured, conditions, cache, draft.folder, runner)
    roofs = None if settings.only == "maps" else _assess_roofs(model, conditions, cache, draft.scratch, runner)
    measured.notes.extend(conditions.notes)
    summary = summarise(model, maps, roofs, conditions, settings, measured.notes)
    writing.Files(draft, summary, model.city, maps).write(roofs, conditions, runner)
    draft.publish(summary.to_json() | {"seconds": runner.seconds})


# These stages import late, so that maps from finished tiles never load the compiler or the LiDAR readers.
def _survey_inputs(settings: Settings) -> "Survey":
    from citywind.inputs.survey import survey_city

    return survey_city(settings)


def _measure_city(survey: "Survey", cache: Cache, runner: Runner) -> MeasuredCity:
    from citywind.surface.measuring import measure_city

    return measure_city(survey, cache, runner)


def _assess_roofs(model: WindModel, conditions: Conditions, cache: Cache, scratch: Path, runner: Runner) -> "Roofs":
    from citywind.assessment.roofs import assess_roofs

    return assess_roofs(model, conditions, cache, scratch, runner)
