"""Bringing the summary of an earlier release up to the present format. The folder itself is never changed."""

from typing import Any

from citywind.models.table import MODEL_OF_FORMAT_1
from citywind.notices.codes import Code
from citywind.notices.notes import Notice

FIRST_WITH_NUMBERED_IDS = 3
"""Earlier formats give every id as text in the shortlist, in `assess_site` and in `compare`."""

# Formats 1 to 3 stored only sentences. Those that start like this do not concern every site.
_CODES_OF_SENTENCES = {
    "Some footprints have no": Code.EARLIER_TOTALS,
    "The rotor does not clear": Code.EARLIER_TOTALS,
    "The power curve": Code.EARLIER_TURBINE,
}


def _as_notice(sentence: str, is_warning: bool) -> dict[str, Any]:
    code = next(
        (code for start, code in _CODES_OF_SENTENCES.items() if sentence.startswith(start)), Code.EARLIER_RELEASE
    )
    return Notice(code, is_warning, {"sentence": sentence}).to_json()


def in_present_format(stored: dict[str, Any]) -> dict[str, Any]:
    """A copy of the content of summary.json, with all that its format left unsaid."""
    version = stored["format_version"]
    settings = dict(stored["settings"])
    summary = {"masts": None} | stored | {"settings": settings, "model": {"constants": None} | stored["model"]}
    if version == 1:
        settings["model"] = MODEL_OF_FORMAT_1
    if version <= 2 and settings["turbulence"] == "roth":
        settings["turbulence"] = None  # those releases stored their default as if the user had chosen it
    if version <= 3:
        assumptions = [_as_notice(sentence, False) for sentence in stored["assumptions"]]
        summary["notices"] = assumptions + [_as_notice(sentence, True) for sentence in stored["warnings"]]
    return summary
