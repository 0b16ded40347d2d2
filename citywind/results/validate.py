"""A run against the user's own masts."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from citywind.inputs.crs import outside_error
from citywind.inputs.wind.masts import read_masts
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.outputs.figures.chart_data import LINE_COLOURS
from citywind.outputs.findings import Findings, publish
from citywind.outputs.folder import atomic_write
from citywind.results.reader import model_of, note_outdated, summary_of
from citywind.results.results import Results, open_results
from citywind.results.site.place import Place, locate
from citywind.settings.model import checked
from citywind.settings.signatures import takes
from citywind.settings.validate import ValidateOptions

_ENOUGH_MASTS = 5


def _errors(masts: pd.DataFrame, methods: list[str]) -> pd.DataFrame:
    groups = {"all": masts, "exposed": masts[~masts["sheltered"]], "sheltered": masts[masts["sheltered"]]}
    rows = [
        (
            method,
            name,
            len(group),
            (group[method] - group["measured"]).mean(),
            (group[method] - group["measured"]).abs().mean(),
        )
        for method in methods
        for name, group in groups.items()
    ]
    return pd.DataFrame(rows, columns=["method", "sites", "count", "bias", "mean_absolute_error"])


def _plot(masts: pd.DataFrame, methods: list[str]) -> Figure:
    figure = Figure(figsize=(13, 3.3), dpi=130, layout="constrained")
    fastest = 1.1 * masts[["measured", *methods]].to_numpy().max()
    panels = figure.subplots(1, len(methods), sharex=True, sharey=True)
    for ax, method in zip(panels, methods, strict=True):
        ax.axline((0, 0), slope=1, color="grey", linewidth=0.8)
        for is_sheltered, label, marker in (False, "exposed", "o"), (True, "sheltered", "^"):
            group = masts[masts["sheltered"] == is_sheltered]
            ax.scatter(group["measured"], group[method], marker=marker, color=LINE_COLOURS[is_sheltered], label=label)
        ax.set(title=method, xlabel="Measured (m/s)", xlim=(0, fastest), ylim=(0, fastest), aspect="equal")
    panels[0].set_ylabel("Predicted (m/s)")
    panels[0].legend(frameon=False)
    return figure


@takes(ValidateOptions)
def validate(results: str | Path | Results, masts: str | Path, **settings: Any) -> Findings:
    """A run's errors against measured mean speeds, by each roughness method.

    Parameters
    ----------
    results
        A results folder, or `Results`.
    masts
        A CSV of x, y, height above ground in m, and long-term mean wind_speed.
    **settings

    Returns
    -------
    `Findings`, with the tables `errors` and `masts`, in m/s.

    Examples
    --------
    >>> validate("citywind-demo", "data/masts.csv", out="errors")["count"]
    5
    """
    options = checked(ValidateOptions, settings)
    results = open_results(results)
    notes = Notes()
    model = model_of(results)
    city = model.city
    table, is_lonlat = read_masts(str(masts), options.encoding, notes)
    x, y, is_mapped = locate(city, table["x"].to_numpy(), table["y"].to_numpy(), options.lonlat or is_lonlat)
    if not is_mapped.any():
        raise outside_error(f"Every mast in {masts}", city.cells)
    if not is_mapped.all():
        notes.warn(Code.MASTS_OUTSIDE, names=list(table["name"][~is_mapped]))
    table = table[is_mapped].reset_index(drop=True)
    x = x[is_mapped]
    y = y[is_mapped]
    heights = table["height"].to_numpy()
    methods = city.profiles.methods
    roofs = []
    speeds = []
    for east, north, height in zip(x, y, heights, strict=True):
        place = Place.of(results, east, north)
        roofs.append(place.around.roof_height)
        speeds.append([place.wind_at([height], method).speeds[0] for method in methods])
    above_roof = (heights - roofs).round(6)
    if (above_roof < 0).any():
        notes.warn(Code.MASTS_UNDER_A_ROOF, names=list(table["name"][above_roof < 0]))
    if len(table) < _ENOUGH_MASTS:
        notes.warn(Code.FEW_MASTS, enough_masts=_ENOUGH_MASTS)
    table["sheltered"] = city.is_sheltered(x, y, heights, above_roof)
    table[methods] = city.rose.weighted(np.array(speeds)).astype(float)

    errors = _errors(table, methods)
    method = city.options.roughness
    overall = errors[(errors["method"] == method) & (errors["sites"] == "all")].iloc[0]
    values = {
        "count": len(table),
        "method": method,
        "bias": overall["bias"],
        "mean_absolute_error": overall["mean_absolute_error"],
    }
    units = dict.fromkeys(("bias", "mean_absolute_error", "measured", *methods), "m/s") | {"height": "m"}
    if summary_of(results).masts:
        notes.warn(Code.VALIDATED_ON_ITS_MASTS)
    note_outdated(results, notes)
    if not model.uses_roughness:
        notes.assume(Code.ROUGHNESS_METHODS_AGREE, model=results.settings.model)
    notes.assume(Code.SIGN_OF_BIAS)
    findings = Findings(
        "The run against the masts",
        values,
        {"errors": errors, "masts": table},
        notes.assumptions,
        notes.warnings,
        units,
    )
    with atomic_write(Path(options.out) if options.out else results.folder / "validation", "validate") as draft:
        _plot(table, methods).savefig(draft.path("validation.png"))
        publish(findings, draft)
    return findings
