"""One place of a mapped city, or the user's own buildings in a ranked table."""

import math
import re
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from citywind.assessment.columns import Shown, cautions_of, shown_in
from citywind.assessment.ground_sites import ground_id
from citywind.assessment.verdicts import Reason, Verdict
from citywind.errors import InputError
from citywind.inputs.sites import Wanted, read_sites
from citywind.inputs.turbines.options import Mount
from citywind.inputs.zones import read_plots
from citywind.messages import Message, Setting, counted
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.outputs import layout
from citywind.outputs.findings import Brief, Findings, lead_of, publish, say_last
from citywind.outputs.folder import atomic_write, check_writable
from citywind.outputs.shortlist import CAUTION
from citywind.outputs.variables import units_of
from citywind.outputs.words import VERDICT_WORDS, from_words
from citywind.results.lookup import building_by_id, has_buildings
from citywind.results.reader import cells_of, current_file, note_outdated
from citywind.results.results import Results, open_results
from citywind.results.site.choosing import one_site, studies_of
from citywind.results.site.matching import is_beyond, matched
from citywind.results.site.one_site import assess, draw_sheet
from citywind.results.site.study import Study
from citywind.results.site.terms import terms_of
from citywind.settings.model import checked
from citywind.settings.signatures import takes
from citywind.settings.site import SiteOptions

_Entry = tuple[Wanted, Callable[[], dict[str, Any]]]
"""One of several sites, and what finds its row."""


class _Assessed(NamedTuple):
    """One of several buildings: what the user asked for, its row of the results, and what was found there."""

    wanted: Wanted
    row: dict[str, Any]
    study: Study
    findings: Findings
    advice: list[str]
    notes: Notes

    @property
    def merit(self) -> float:
        """The net value if it is known, or else the energy."""
        value = self.findings.values.get("net_present_value", math.nan)
        return self.findings["net_energy"] if math.isnan(value) else value

    @property
    def reason(self) -> Reason:
        return from_words("verdict_reason", self.findings["verdict_reason"])


def _is_an_id(results: Results, text: str) -> bool:
    try:
        return bool(building_by_id(results, text))
    except InputError:
        return False


def _several(results: Results, options: SiteOptions) -> list[Wanted] | None:
    """What was asked for, if it is a list and not one place."""
    source = options.sites
    ids = options.building
    if sum(given is not None for given in (source, ids, options.at, options.ground)) > 1:
        raise InputError(Message("Say where, with just one of {--building}, {--at}, {--sites} or {--ground}."))
    if isinstance(ids, str) and ("," in ids or Path(ids).is_file()) and not _is_an_id(results, ids):
        source, ids = (ids, None) if Path(ids).is_file() else (None, (ids,))
    if source:
        return read_sites(source, cells_of(results).crs, options.lonlat)
    if not isinstance(ids, tuple):
        return None
    listed = []
    for text in ids:
        is_a_list = "," in text and not _is_an_id(results, text)
        listed += [part.strip() for part in (text.split(",") if is_a_list else [text])]
    return [Wanted(identifier, identifier) for identifier in dict.fromkeys(listed) if identifier]


def _plots(results: Results, source: str, notes: Notes) -> list[_Entry]:
    cells = cells_of(results)
    entries: list[_Entry] = []
    for number, name, shape in zip(
        *read_plots(source, cells, cells.crs, results.settings.encoding, notes), strict=True
    ):
        row = {"id": ground_id(number), "name": name or None, "mount": Mount.GROUND, "geometry": shape}
        entries.append((Wanted(name or row["id"]), row.copy))
    return entries


def _sheet_name(position: int, findings: Findings) -> str:
    return f"sheets/{position:03}-{re.sub(r'[^A-Za-z0-9]+', '-', str(findings['building'])).strip('-')[:60]}.html"


def _ranked(assessed: list[_Assessed], unmatched: pd.DataFrame, notes: Notes) -> Findings:
    table = pd.DataFrame([site.findings.values for site in assessed])
    table = table.assign(
        rank=range(1, len(table) + 1),
        asked_for=[site.wanted.label for site in assessed],
        id=[int(building) if isinstance(building, int) else building for building in table["building"]],
        city_rank=table["rank"],
    )
    table = table[list(dict.fromkeys(["rank", "asked_for", *shown_in(Shown.OWN_SITES, table), "city_rank"]))]
    table[CAUTION] = [cautions_of(site.findings.values) for site in assessed]
    counts = {verdict: int((table["verdict"] == words).sum()) for verdict, words in VERDICT_WORDS.items()}
    verdict = next(verdict for verdict in Verdict if counts[verdict])
    titles = {
        Verdict.WORTH_MEASURING: "Worth measuring: {count:,} of {total}.",
        Verdict.MARGINAL: "Marginal: no site is likely to be worth a turbine. {count:,} of the {total} might be.",
        Verdict.NO: "No: none of these sites is worth a turbine.",
    }
    title = titles[verdict].format(count=counts[verdict], total=counted(len(table), "site"))
    if len(unmatched):
        notes.warn(Code.UNMATCHED_SITES, count=len(unmatched), labels=list(unmatched["asked_for"].head(20)))
    values = {"verdict": VERDICT_WORDS[verdict], "matched": len(table), "not_matched": len(unmatched)}
    values |= {f"buildings_{each.name.lower()}": count for each, count in counts.items()}
    tables = {"sites": table, "unmatched": unmatched}
    best = assessed[0].findings
    lines = [f"The best is {assessed[0].wanted.label}. {lead_of(best)[0]}", *lead_of(best)[1:]]
    brief = Brief(
        lines, {"sites": ("rank", "asked_for", *shown_in(Shown.SCREEN), CAUTION), "unmatched": tuple(unmatched)}, []
    )
    return Findings(
        title, values, tables, notes.assumptions, notes.warnings, assessed[0].findings.units | units_of(table), brief
    )


def _assess_several(results: Results, entries: list[_Entry], options: SiteOptions, notes: Notes) -> Findings:
    for name in (name for name in ("series", "demand") if getattr(options, name)):
        raise InputError(Message("{setting} is for one building. Give a single {--building}.", setting=Setting(name)))
    if not has_buildings(results):
        current_file(results, layout.PARQUET)
    terms = terms_of(results, options, notes)
    if options.ground:
        terms.options_on(Mount.GROUND)  # so that a fault in them is one error, and not one for each plot
    assessed = []
    missed = []
    for wanted, find in entries:
        site_notes = deepcopy(notes)
        try:
            studies = studies_of(results, row := find(), terms, site_notes)
        except InputError as error:
            missed.append((wanted.label, error.with_flags))
            continue
        assessed.append(_Assessed(wanted, row, studies[0], *assess(studies, options, site_notes), site_notes))
    if not assessed:
        raise InputError(
            f"No site could be matched to a building. {': '.join(missed[0]) if missed else 'None was given.'}"
        )
    assessed.sort(key=lambda site: (not site.reason.can_stand, -site.merit, -site.findings["wind_speed"]))
    if beyond := [site.wanted.label for site in assessed if is_beyond(site.wanted, site.row)]:
        notes.warn(Code.SPOT_OUTSIDE_OUTLINE, labels=beyond)
    for notice in assessed[0].notes.notices:
        if all(notice in site.notes.notices for site in assessed):
            notes.add(notice)
    findings = _ranked(assessed, pd.DataFrame(missed, columns=["asked_for", "reason"]), notes)
    if options.out:
        with atomic_write(Path(options.out), "site") as draft:
            findings["sites"]["sheet"] = [_sheet_name(rank, site.findings) for rank, site in enumerate(assessed, 1)]
            for name, site in zip(findings["sites"]["sheet"], assessed, strict=True):
                draw_sheet(draft.path(name), site.study, site.findings, site.advice)
            publish(findings, draft)
    return findings


@takes(SiteOptions)
def assess_site(results: str | Path | Results, **settings: Any) -> Findings:
    """The verdict, the wind, the money and siting advice at one place of a mapped city, or for several buildings.

    Parameters
    ----------
    results
        A results folder, or `Results`.
    **settings

    Returns
    -------
    `Findings`, with the tables `rose`, `profile`, `turbulence_models`, `turbines` and `catalogue`. A run from a record
    adds `months`, and `series` if that is asked for. For several buildings, the tables are `sites` and `unmatched`.

    Examples
    --------
    >>> assess_site("citywind-demo", at=(401_500, 401_500), height=140)["blocked_sectors"]
    []
    """
    options = checked(SiteOptions, settings)
    results = open_results(results)
    notes = Notes()
    if options.out:
        check_writable(Path(options.out).expanduser(), command="site")
    note_outdated(results, notes)
    listed = _several(results, options)
    if options.ground:
        return _assess_several(results, _plots(results, options.ground, notes), options, notes)
    if listed is not None:
        return _assess_several(
            results, [(wanted, partial(matched, results, wanted)) for wanted in listed], options, notes
        )
    studies = one_site(results, terms_of(results, options, notes), notes)
    findings, advice = assess(studies, options, notes)
    if options.out:
        with atomic_write(Path(options.out), "site") as draft:
            draw_sheet(draft.path("sheet.html"), studies[0], findings, advice)
            publish(findings, draft)
        say_last(findings, f"Open {draft.out / 'sheet.html'} in a browser. It prints on one page of A4.")
    return findings
