"""`simulate`: one site of a finished run, with its wind from a large-eddy simulation."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from citywind.assessment.remedies import TALLEST_MAST
from citywind.assessment.verdicts import Verdict
from citywind.disk import WORK_FOLDER
from citywind.errors import InputError
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.outputs.findings import Findings, brief_of, publish, say_last
from citywind.outputs.folder import atomic_write, check_writable
from citywind.outputs.gis.flow_file import write_flow
from citywind.outputs.report.site_answer import best_spot_line
from citywind.physics.compass import angle_between, sector_centres
from citywind.progress import Listener, reporting
from citywind.results.reader import note_outdated
from citywind.results.results import Results, open_results
from citywind.results.site.best_spot import best_spot
from citywind.results.site.choosing import one_site
from citywind.results.site.one_site import assess, draw_sheet
from citywind.results.site.place import Place
from citywind.results.site.study import Study
from citywind.results.site.terms import terms_of
from citywind.settings.model import checked
from citywind.settings.signatures import takes
from citywind.settings.site import SimulateOptions
from citywind.simulation.averaging import QUICK, THOROUGH
from citywind.simulation.directions import simulate_sectors
from citywind.simulation.domain import Size
from citywind.simulation.ground import Ground
from citywind.simulation.local_wind import SimulatedWind
from citywind.simulation.sizing import SURVEYED, choose_size
from citywind.tasks import running

FLOW = "flow.nc"
_SHEET = "sheet.html"
_NEAREST = 1.5  # cells between a hub and a surface, under which its wind is not resolved
_SEARCHED = 0.8  # of the radius: nearer the domain's edge, the wind has met too little of the city
_COMPARED = ("model", "mast_height", "wind_speed", "turbulence_intensity", "net_energy", "net_present_value", "verdict")


def _sectors(directions: tuple[float, ...] | None, frequency: np.ndarray) -> list[int]:
    """Those that were asked for, or else all that have any wind."""
    if directions is None:
        return np.flatnonzero(frequency > 0).tolist()
    centres = sector_centres(len(frequency))
    turns = np.abs(angle_between(np.array(directions)[:, None], centres))
    if (turns.min(axis=1) > 0.51).any():
        listed = [f"{centre:.4g}" for centre in centres]
        raise InputError(Message("{--directions} must be among the run's sectors: {listed}.", listed=listed))
    return sorted(set(turns.argmin(axis=1).tolist()))


def _usual_folder(results: Results, options: SimulateOptions, place: Place) -> Path:
    name = options.building or f"{place.x:.0f}-{place.y:.0f}"
    return results.folder / "simulations" / re.sub(r"[^\w]+", "-", name)[:60]


def _clearance(ground: Ground, height: float) -> float:
    """The distance in m from the hub to the nearest roof, wall or ground."""
    x, y = ground.grid.centres()
    beside = np.hypot(*(np.maximum(np.abs(gap) - ground.grid.pixel / 2, 0) for gap in (x - ground.x, y - ground.y)))
    above = np.maximum(height - ground.columns.relief - ground.columns.buildings, 0)
    return float(np.hypot(beside, above).min())


def _note_limits(study: Study, ground: Ground, size: Size, sectors: list[int], notes: Notes) -> None:
    notes.assume(Code.SIMULATED, radius=size.radius, cell=size.cell)
    if (share := float(study.place.city.rose.frequency[sectors].sum())) < 0.995:
        notes.warn(Code.SECTORS_NOT_SIMULATED, share=share)
    if (clearance := _clearance(ground, study.height)) < _NEAREST * size.cell - 0.05:
        notes.warn(Code.HUB_NEAR_A_SURFACE, clearance=clearance, cell=size.cell, needed=clearance / _NEAREST)


def _row(model: str, study: Study) -> dict[str, Any]:
    wind = study.hub_wind
    weighted = study.place.city.rose.weighted
    return {
        "model": model,
        "x": study.place.x,
        "y": study.place.y,
        "mast_height": study.mast,
        "wind_speed": float(weighted(wind.speeds)[0]),
        "wind_speed_low": float(wind.low[0]),
        "wind_speed_high": float(wind.high[0]),
        "turbulence_intensity": float(weighted(wind.intensities)[0]),
        **study.appraisal(study.curves[0]),
    }


def _shortest_good_mast(study: Study, size: Size) -> tuple[float, Verdict]:
    """The shortest mast that the cells resolve, and that gives as good a verdict as any does."""
    roof = study.place.around.roof_height
    masts = np.arange(
        min(np.ceil(2 * _NEAREST * size.cell) / 2, study.mast), max(TALLEST_MAST, study.mast, 3 * size.cell) + 0.25, 0.5
    )
    verdicts = study.place.appraise(roof + masts, study.curves[0]).columns()["verdict"]
    return float(masts[verdicts.argmin()]), Verdict(verdicts.min())


def _add_comparison(findings: Findings, screened: Study, simulated: Study, size: Size) -> Study:
    """Adds the two models side by side, and the simulation's best spot. Returns the study with that spot marked."""
    place = simulated.place
    rows = [_row("roof model", screened), _row("simulation", simulated)]
    brief = brief_of(findings)
    assert brief
    if place.around.building:
        spot = best_spot(
            simulated.results, place, place.wind, simulated.mast, simulated.curves[0], _SEARCHED * size.radius
        )
        best = replace(simulated, place=spot, height=spot.around.roof_height + simulated.mast)
        rows.append(_row("simulation, at its best spot", best))
        mast, verdict = _shortest_good_mast(best, size)
        findings.values.update(best_x=spot.x, best_y=spot.y, best_mast=mast)
        line = best_spot_line(spot.x - place.x, spot.y - place.y, mast, verdict, simulated.mast)
        findings.notes.insert(len(brief.lines) - 1, line)
        brief.lines.insert(-1, line)
        simulated = replace(simulated, best_spot=(spot.x, spot.y))
    findings.tables["models"] = pd.DataFrame(rows)
    findings.values.update(roof_model_wind_speed=rows[0]["wind_speed"], radius=size.radius, resolution=size.cell)
    findings.units.update(
        dict.fromkeys(("best_x", "best_y", "best_mast", "radius", "resolution"), "m"), roof_model_wind_speed="m/s"
    )
    brief.tables.clear()
    brief.tables["models"] = _COMPARED
    return simulated


@takes(SimulateOptions)
def simulate(results: str | Path | Results, *, progress: bool | Listener = True, **settings: Any) -> Findings:
    """Simulate the wind around one building or place of a mapped city, and judge a turbine there by it.

    It takes minutes. Each direction is kept as it finishes, so the same call resumes, and new prices cost no time.

    Parameters
    ----------
    results
        A results folder of the roof model, or `Results`.
    progress
        As for `run`.
    **settings

    Returns
    -------
    `Findings`, as from `assess_site`. The table `models` has the roof model's figures beside the simulation's. The
    folder `out` also gets flow.nc and the sheet.

    Examples
    --------
    >>> site = {"at": (401_500, 401_500), "height": 140, "radius": 80, "resolution": 10}
    >>> simulate("citywind-demo", **site, directions=270, quick=True, progress=False)["models"].model[:2].tolist()
    ['roof model', 'simulation']
    """
    options = checked(SimulateOptions, settings)
    results = open_results(results)
    notes = Notes()
    note_outdated(results, notes)
    if (options.building is None) == (options.at is None):
        raise InputError(Message("Say where, with one of {--building} or {--at}."))
    screened = one_site(results, terms_of(results, options, notes), notes)[0]
    place = screened.place
    if not place.model.has_boundary_layer:
        raise InputError(
            Message("A simulation takes its inflow from the roof model. Run the city with {--model roof}.")
        )
    sectors = _sectors(options.directions, place.city.rose.frequency)
    effort = QUICK if options.quick else THOROUGH
    around = partial(Ground.around, place.model, place.x, place.y)
    size = choose_size(around(options.radius or SURVEYED), screened.height, effort, options.radius, options.resolution)
    ground = around(size.reach)
    out = Path(options.out).expanduser() if options.out else _usual_folder(results, options, place)
    check_writable(out, [FLOW, _SHEET], "simulate")
    assess([screened], options, Notes())  # so that a fault in the load or the series is found before the long work

    with reporting(progress) as reporter, atomic_write(out, "simulate") as draft:
        with running(draft.scratch, options.workers, options.scheduler, reporter) as runner:
            kept = draft.out / WORK_FOLDER / "directions"
            flows = simulate_sectors(place.model, ground, size, screened.height, effort, sectors, runner, kept)
        with reporter.stage("Writing the results"):
            wind = SimulatedWind(place.model, screened.district_wind, flows)
            study = replace(screened, place=replace(place, wind=wind), simulated=size)
            _note_limits(study, ground, size, sectors, notes)
            findings, advice = assess([study], options, notes)
            study = _add_comparison(findings, screened, study, size)
            write_flow(draft.path(FLOW), flows, place.city.rose.frequency)
            draw_sheet(draft.path(_SHEET), study, findings, advice)
            publish(findings, draft)
    say_last(findings, f"Open {draft.out / _SHEET} in a browser.")
    return findings
