"""The exports of NRG's older Symphonie loggers, which describe each numbered channel above the table.

SymphoniePRO names its columns in full, so its exports are plain tables.
"""

import re

from citywind.inputs.wind.formats import plain
from citywind.inputs.wind.records import Record, WindFile

_HEADER = r"\bCH\d+Avg\b"


def recognise(source: WindFile) -> bool:
    return source.line(_HEADER) is not None


def _meanings(lines: list[str]) -> dict[str, str]:
    """What each channel measures, at what height and in what unit, by its number."""
    meanings = {}
    for block in re.split(r"(?m)^Channel #\s*", "".join(lines))[1:]:
        stated = dict(re.findall(r"(?m)^(Description|Height|Units)[\t,; ]+(.*?)[\t,; ]*$", block))
        height = re.sub(r"^([\d.]+)$", r"\1 m", " ".join(stated.get("Height", "").split()))
        kind = re.search(r"(?i)anem|vane", stated.get("Description", ""))
        meanings[re.split(r"\D", block)[0]] = f"{kind[0]} at {height} in {stated.get('Units', '')}" if kind else ""
    return meanings


def read(source: WindFile) -> Record:
    table = source.table_under(_HEADER)
    meanings = _meanings(table.layout.preamble)
    channels = (re.fullmatch(r"CH(\d+)Avg", name) for name in table.layout.names)
    names = [
        f"{name} [{meanings[found[1]]}]" if found and meanings.get(found[1]) else name
        for name, found in zip(table.layout.names, channels, strict=True)
    ]
    return plain.record_of(table.renamed(names), source.reading, "an NRG logger's record")
