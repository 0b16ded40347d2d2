"""A run's answer in plain words, for the terminal, the report and notebooks."""

from citywind.assessment.verdicts import Reason, Verdict
from citywind.inputs.turbines.catalogue import readable_name
from citywind.inputs.wind.masts import MastCorrection
from citywind.messages import counted
from citywind.models.table import model_class
from citywind.outputs.report.money import money_line, prices_line
from citywind.outputs.report.site_answer import ODDS, kind_of, next_step, yield_clause
from citywind.outputs.shortlist import as_judged, figure_text
from citywind.outputs.summary import CountFigures, Decision, RunSummary
from citywind.outputs.words import VERDICT_WORDS, reason_clause
from citywind.physics.siting import DESIGN_TURBULENCE
from citywind.settings.run import Settings

# The report's script fills these in too, when the reader tries other prices.
NO_SITE_IS_WORTH_IT = "No {kind} here is worth a turbine: {reason}."
SOME_SITES_ARE = "{verdict}: on {count} of {total}, {reason}."
NO_SITE_PAYS = "No site is expected to pay."


def totals_template(is_one: bool, is_priced: bool) -> str:
    """The sentence about the sites that are worth measuring, to be filled with their {count} and {energy}."""
    which = "The one site" if is_one else "The {count} sites"
    which += f" that {'pays' if is_one else 'pay'}" if is_priced else " worth measuring"
    return which + " would give {energy} MWh a year after losses{saved}."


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


def _city_verdict(figures: Decision, settings: Settings) -> str:
    kind = "site" if settings.ground else "roof"
    total = counted(sum(figures.buildings_by_verdict.values()), kind)
    reason = reason_clause(figures.verdict_reason, settings.viable_speed)
    if figures.verdict is Verdict.NO:
        return NO_SITE_IS_WORTH_IT.format(kind=kind, reason=reason)
    count = figures.buildings_by_verdict[figures.verdict_reason.verdict]
    verdict = VERDICT_WORDS[figures.verdict_reason.verdict].capitalize()
    return SOME_SITES_ARE.format(verdict=verdict, count=f"{count:,}", total=total, reason=reason)


def _about_the_best(figures: Decision, settings: Settings) -> list[str]:
    best = figures.best_roof
    reason = figures.verdict_reason
    labels = figures.best_building or {}
    name = (
        labels.get("name") or labels.get("address") or (f"{kind_of(labels)} {labels['id']}" if "id" in labels else "")
    )
    name += f" ({labels['cautions']})" if labels.get("cautions") else ""
    if labels.get("rank", "1") != "1":
        name += f", by its verdict, though it is ranked {labels['rank']}"
    which = f"The best is {name}. It" if name else "The best roof"
    chance = ODDS.get(reason, "")
    what = "of paying" if chance == "chance_pays" else "of that wind"
    odds = f"Its chance {what} is {figure_text(chance, best[chance])}." if chance in best else ""
    left_out = ("cost_of_energy", *("break_even_cost", "break_even_kwh") * (reason is Reason.PAYS))
    money = money_line({name: value for name, value in best.items() if name not in left_out}, settings)
    shown = as_judged(best | labels | {"verdict_reason": reason}, settings.viable_speed)
    return [f"{which} has {yield_clause(shown, reason)}.", f"{odds} {money}".strip()]


def _about_the_totals(figures: Decision, counts: CountFigures, is_priced: bool) -> str:
    """Those of the sites that are worth measuring. With prices, these are the sites that pay."""
    count = figures.buildings_by_verdict[Verdict.WORTH_MEASURING]
    if not count:
        return NO_SITE_PAYS if is_priced else ""
    energy = figures.paying_net_energy_mwh if is_priced else figures.viable_net_energy_mwh
    carbon = figures.paying_co2_saved_tonnes if is_priced else counts.viable_co2_saved_tonnes
    if energy is None or (count == 1 and carbon is None):
        return ""
    saved = "" if carbon is None else f", and save up to {amount(carbon)} tonnes of CO2"
    return totals_template(count == 1, is_priced).format(count=f"{count:,}", energy=amount(energy), saved=saved)


def _about_the_limits(figures: Decision) -> str:
    names = {
        "exclude": "the excluded zones",
        "max_tip_height": "the limit on tip height",
        "noise_limit": "the noise limit",
    }
    removed = [f"{count:,} by {names[limit]}" for limit, count in (figures.sites_removed_by_limit or {}).items()]
    return f"Sites ruled out: {', '.join(removed)}." if removed else ""


def verdict_lines(summary: RunSummary) -> list[str]:
    """The answer in six lines at most: the verdict, the best site, the totals, the prices and the next step.

    There are none for a run that assessed no roofs.
    """
    figures = summary.decision
    settings = summary.settings
    if not figures or not summary.counts:
        return []
    if figures.verdict_reason is Reason.NO_ROOFS:
        return ["There is no roof here to assess, so there is no verdict.", "Check the boundary and the footprints."]
    option = summary.option_of(figures.best_building or {})
    settings = option.settings_of(settings)
    step = next_step(
        figures.verdict_reason,
        figures.remedy,
        option.curve.rotor_diameter,
        model_class(settings.model).has_boundary_layer,
    )
    lines = [
        _city_verdict(figures, settings),
        *(_about_the_best(figures, settings) if figures.best_roof else []),
        f"{_about_the_totals(figures, summary.counts, summary.is_priced)} {_about_the_limits(figures)}".strip(),
        prices_line(settings),
        step if figures.best_building else "",  # earlier releases tried no other mast
    ]
    return list(filter(None, lines))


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
    speed = f"{summary.settings.viable_speed:g} m/s"
    sentences = [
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
    if not summary.settings.options and (not summary.decision or summary.decision.verdict_reason.can_stand):
        sentences.append(
            f"With one {readable_name(summary.model.turbine.name)} on each, the best {share} of roofs would give "
            f"{amount(figures.best_share_energy_mwh)} MWh a year before losses, and a random {share} would give "
            f"{amount(figures.random_share_energy_mwh)}."
        )
    return sentences


def details(summary: RunSummary) -> list[str]:
    """The figures behind the verdict, in sentences. With prices, the counts by wind would be a second answer."""
    if summary.decision and summary.is_priced:
        return _about_the_wind(summary)
    return [*_about_the_odds(summary), *_about_the_counts(summary), *_about_the_wind(summary)]


def answer(summary: RunSummary) -> list[str]:
    """The sentences that sum up a run, from its summary. The verdict comes first."""
    return [*verdict_lines(summary), *details(summary)]
