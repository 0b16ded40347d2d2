"""The words in which statuses, verdicts and reasons are written. Programs rely on them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import pyarrow as pa

from citywind.assessment.verdicts import Reason, Status, Verdict

STATUS_WORDS = {
    Status.OK: "ok",
    Status.NO_OUTLINE: "no outline",
    Status.OUTSIDE_BOUNDARY: "outside the boundary",
    Status.UNDERGROUND: "underground",
    Status.NO_HEIGHT: "no height",
    Status.UNDER_ANOTHER: "under another footprint",
    Status.SMALLER_THAN_A_PIXEL: "too small for a pixel",
    Status.TOO_LOW: "under 2 m",
    Status.LONE_PIXEL: "too small for the pixels",
    Status.OUTSIDE_LIDAR: "outside the LiDAR",
    Status.NOT_IN_LIDAR: "not in the LiDAR: built after it, or under 2 m",
    Status.NO_ROOF: "no roof: a chimney, spire, pylon or the like",
}
VERDICT_WORDS = {Verdict.WORTH_MEASURING: "worth measuring", Verdict.MARGINAL: "marginal", Verdict.NO: "no"}
_REASONS = {
    Reason.WINDY: "the wind is expected to reach {speed}",
    Reason.MAYBE_WINDY: "the wind may reach {speed}, but is not expected to",
    Reason.CALM: "even the high estimate of the wind is under {speed}",
    Reason.PAYS: "the turbine is expected to pay for itself",
    Reason.MAY_PAY: "the turbine may pay for itself, but is not expected to",
    Reason.LOSES: "even at the high estimate of the wind, the turbine does not pay for itself",
    Reason.NO_CLEARANCE: "the rotor does not clear the roof on this mast",
    Reason.TOO_WIDE: "the rotor is wider than the roof",
    Reason.EXCLUDED: "the spot lies in an excluded zone",
    Reason.TOO_TALL: "the blades would pass the limit on tip height",
    Reason.TOO_LOUD: "the turbine would pass the noise limit at a neighbour",
    Reason.NO_ROOM: "no spot is far enough from buildings and trees",
    Reason.NO_ROOFS: "no building has a roof to assess",
}
REASON_WORDS = {reason: template.format(speed="the viable speed") for reason, template in _REASONS.items()}

_WORDS_OF_FORMAT_3 = {
    "the wind reaches the viable speed only near the top of its range": Reason.MAYBE_WINDY,
    "the turbine pays for itself only if the wind is near the top of its range": Reason.MAY_PAY,
}

_BY_COLUMN: dict[str, Mapping[Any, str]] = {
    "status": STATUS_WORDS,
    "verdict": VERDICT_WORDS,
    "verdict_reason": REASON_WORDS,
}
CODED_COLUMNS = list(_BY_COLUMN)


def reason_clause(reason: Reason, viable_speed: float) -> str:
    """The reason as part of a sentence, with the viable speed as a figure."""
    return _REASONS[reason].format(speed=f"{viable_speed:g} m/s")


def from_words(column: str, written: Any) -> Any:
    """The status, verdict or reason that a file has in this column. One that is not in words stays as it is."""
    members = {words: member for member, words in _BY_COLUMN[column].items()} | _WORDS_OF_FORMAT_3
    return members.get(written, written)


def table_in_words(table: pa.Table) -> pa.Table:
    """The table as it is written, with words in place of the numbers of statuses, verdicts and reasons."""
    for name, words in _BY_COLUMN.items():
        spelled = pa.array([words[number] for number in range(len(words))]).take(table[name])
        table = table.set_column(table.schema.get_field_index(name), name, spelled)
    return table


def frame_in_words(frame: pd.DataFrame) -> pd.DataFrame:
    """As `table_in_words`, for whichever of those columns a frame has."""
    return frame.assign(**{name: frame[name].map(words) for name, words in _BY_COLUMN.items() if name in frame})
