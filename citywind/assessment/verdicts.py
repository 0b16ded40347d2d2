"""What can be said of a site. These stay numbers until they are written, and outputs/words.py has their words."""

from enum import IntEnum
from typing import Self

import numpy as np


class Status(IntEnum):
    """Whether a building has an estimate, or else why it has none."""

    OK = 0
    NO_OUTLINE = 1
    OUTSIDE_BOUNDARY = 2
    UNDERGROUND = 3
    NO_HEIGHT = 4
    UNDER_ANOTHER = 5
    SMALLER_THAN_A_PIXEL = 6
    TOO_LOW = 7
    LONE_PIXEL = 8
    OUTSIDE_LIDAR = 9
    NOT_IN_LIDAR = 10
    NO_ROOF = 11


class Verdict(IntEnum):
    """From best to worst."""

    WORTH_MEASURING = 0
    MARGINAL = 1
    NO = 2


class Reason(IntEnum):
    """The reasons by wind, then those by money, each from best to worst. Each gives one verdict."""

    verdict: Verdict

    def __new__(cls, number: int, verdict: Verdict = Verdict.NO) -> Self:
        reason = int.__new__(cls, number)
        reason._value_ = number
        reason.verdict = verdict
        return reason

    @property
    def can_stand(self) -> bool:
        """Whether the turbine could be built."""
        return self < Reason.NO_CLEARANCE

    WINDY = 0, Verdict.WORTH_MEASURING
    MAYBE_WINDY = 1, Verdict.MARGINAL
    CALM = 2, Verdict.NO
    PAYS = 3, Verdict.WORTH_MEASURING
    MAY_PAY = 4, Verdict.MARGINAL
    LOSES = 5, Verdict.NO
    NO_CLEARANCE = 6, Verdict.NO
    TOO_WIDE = 7, Verdict.NO
    EXCLUDED = 8, Verdict.NO
    TOO_TALL = 9, Verdict.NO
    TOO_LOUD = 10, Verdict.NO
    NO_ROOM = 11, Verdict.NO
    NO_ROOFS = 12, Verdict.NO  # of a city, which then has no verdict


LIMITS = {Reason.EXCLUDED: "exclude", Reason.TOO_TALL: "max_tip_height", Reason.TOO_LOUD: "noise_limit"}
"""The setting behind each reason that is a limit of the user's."""


def can_stand(reasons: np.ndarray) -> np.ndarray:
    """Whether each `Reason` is one of a turbine that could be built."""
    return np.array([reason.can_stand for reason in Reason])[reasons.astype(int)]


def verdicts_of(reasons: np.ndarray) -> np.ndarray:
    """The `Verdict` that each `Reason` gives."""
    return np.array([reason.verdict for reason in Reason], np.int8)[reasons]
