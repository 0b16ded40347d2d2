"""A run's answer in plain words, for the terminal, the report and notebooks."""

from typing import Any

from citywind.assessment.verdicts import Reason, Verdict
from citywind.inputs.turbines.catalogue import readable_name
from citywind.inputs.wind.masts import MastCorrection
from citywind.messages import counted
from citywind.models.table import model_class
from citywind.outputs.report.money import money_line
from citywind.outputs.summary import RunSummary
from citywind.outputs.words import VERDICT_WORDS, from_words, reason_clause
from citywind.physics.siting import DESIGN_TURBULENCE
from citywind.settings.run import Settings


def amount(value: float) -> str:
    """A figure with one decimal, or with none from 100 up."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}"


def _about_masts(masts: MastCorrection) -> list[str]:
    local = f", and locally over {masts.local_reach:,.0f} m" if masts.local_reach else ""
    which = f"{masts.count} masts correct" if masts.count > 1 else "One mast corrects"
    after = (
        "With a single mast there is no leave-one-out error."
        if masts.leave_one_out_error is None
        else f"Leaving each out in turn, it is now {masts.leave_one_out_error:.2f} m/s."
    )
    before = f"The error before was {masts.error_before:.2f} m/s."
    return [f"{which} the wind by a factor of {masts.factor:.2f}{local}. {before} {after}"]


def _step_after_no(reason: Reason, otherwise: str) -> str:
    return "Try a taller mast, or a smaller turbine." if reason is Reason.NO_CLEARANCE else otherwise


def verdict_lines(summary: RunSummary) -> list[str]:
    """The city's verdict with its reason, and the next step. There are none for a run without roofs."""
    figures = summary.decision
    if not figures or not summary.counts:
        return []
    verdict = figures.verdict
    total = counted(summary.counts.assessed, "roof")
    reason = reason_clause(figures.verdict_reason, summary.settings.viable_speed)
    count = figures.buildings_by_verdict[verdict]
    if verdict is Verdict.WORTH_MEASURING:
        return [
            f"Worth measuring: on {count:,} of {total}, {reason}.",
            "Next, visit the best roofs, and measure the wind on one of them for a year before you buy a turbine.",
        ]
    if verdict is Verdict.MARGINAL:
        return [
            f"Marginal: no roof is expected to be worth a turbine. On {count:,} of {total}, {reason}.",
            "Next, check the regional wind against a second source, or try a taller mast, before you pay to measure.",
        ]
    step = _step_after_no(figures.verdict_reason, "Spend nothing more on roof-top wind here, unless the inputs change.")
    return [f"No roof here is worth a turbine: {reason}.", step]


def site_verdict(site: dict[str, Any], settings: Settings) -> list[str]:
    """One hub's verdict with its reason, then its money, and then the next step."""
    reason = from_words("verdict_reason", site["verdict_reason"])
    steps = {
        Verdict.WORTH_MEASURING: "Next, have the roof's strength checked, and measure the wind there for a year.",
        Verdict.MARGINAL: "Next, look for a better roof or try a taller mast, before you pay to measure here.",
    }
    step = _step_after_no(reason, "Do not put a turbine here.")
    return [
        f"{VERDICT_WORDS[reason.verdict].capitalize()}: {reason_clause(reason, settings.viable_speed)}.",
        money_line(site, settings.lifetime),
        steps.get(reason.verdict, step),
    ]


def _about_the_wind(summary: RunSummary) -> list[str]:
    figures = summary.maps
    settings = summary.settings
    height = (
        f"{settings.hub_height:g} m above the ground"
        if settings.hub_height
        else f"{settings.above_mean:g} m above the mean obstacle height"
    )
    kind = "built-up cell" if figures.built_cells else "cell"
    typical = (
        f"In a typical {kind}, the mean wind {height} is {figures.median_wind_speed:.1f} m/s, "
        f"with a turbulence intensity of {figures.median_turbulence_intensity:.0f}%."
    )
    return [typical, *(_about_masts(summary.masts) if summary.masts else [])]


def _about_the_odds(summary: RunSummary) -> list[str]:
    figures = summary.decision
    if not figures or not figures.best_roof:
        return []
    best = figures.best_roof
    speed = f"{summary.settings.viable_speed:g} m/s"
    sentences = [
        f"The best roof has {best['wind_speed']:.2f} m/s, and gives {best['net_energy']:,.0f} kWh a year after losses. "
        + money_line(best, summary.settings.lifetime),
        f"{speed} is likely on {counted(figures.likely_roofs, 'roof')} (a chance of 9 in 10 or more), "
        f"and possible on {figures.possible_roofs:,} (1 in 10 or more).",
    ]
    if figures.viable_too_turbulent:
        sentences.append(
            f"On {figures.viable_too_turbulent:,} of the viable roofs, "
            f"turbulence is over the {DESIGN_TURBULENCE:g}% "
            "that small turbines are designed for. Expect faster wear, and ask the maker."
        )
    return sentences


def _about_the_counts(summary: RunSummary) -> list[str]:
    figures = summary.counts
    spot = model_class(summary.settings.model).site
    if not figures:
        return []
    ends = vars(figures) | (vars(summary.decision) if summary.decision else {})

    def span(name: str) -> str:
        return " to ".join(dict.fromkeys(f"{ends[f'viable_{name}_{end}']:,}" for end in ("low", "high")))

    total = counted(figures.assessed, "building")
    share = f"{figures.best_share:g}%"
    narrowed = ""
    if summary.decision and span("after_mast") != span("by_building"):
        narrowed = f" If a year's mast confirmed the wind, that range would narrow to {span('after_mast')}."
    sentences = [
        f"{figures.viable_by_building:,} of {total} {'reaches' if figures.viable_by_building == 1 else 'reach'} "
        f"{figures.viable_speed:g} m/s on a mast at the {spot} (likely range {span('by_building')}).{narrowed}",
        f"By roof area, the number of turbines that fit at that speed is {figures.viable_by_roof_area:,} "
        f"(likely range {span('by_roof_area')}).",
    ]
    if figures.viable_by_building:
        sentences.append(
            f"One {readable_name(summary.model.turbine.name)} on each viable building would give "
            f"{amount(figures.viable_energy_mwh)} MWh a year, before losses."
        )
    sentences.append(
        f"The best {share} of roofs would give {amount(figures.best_share_energy_mwh)} MWh a year, "
        f"and a random {share} would give {amount(figures.random_share_energy_mwh)}."
    )
    if figures.viable_median_payback_years is not None:
        years = amount(figures.viable_median_payback_years)
        sentences.append(f"Without losses or upkeep, a typical viable site would pay back in {years} years.")
    if figures.viable_co2_saved_tonnes is not None:
        sentences.append(f"The viable sites would save {amount(figures.viable_co2_saved_tonnes)} tonnes of CO2 a year.")
    return sentences


def details(summary: RunSummary) -> list[str]:
    """The figures behind the verdict, in sentences."""
    return [*_about_the_odds(summary), *_about_the_counts(summary), *_about_the_wind(summary)]


def answer(summary: RunSummary) -> list[str]:
    """The sentences that sum up a run, from its summary. The verdict comes first."""
    return [*verdict_lines(summary), *details(summary)]
