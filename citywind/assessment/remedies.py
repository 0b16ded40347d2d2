"""What would change a site's verdict."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from citywind.assessment.verdicts import Verdict

TALLEST_MAST = 20.0  # m that are tried above a roof
_MAST_STEP = 0.5  # m


class Remedy(NamedTuple):
    """The shortest taller mast in m that gives the best verdict within reach, at the same spot and the same cost."""

    mast: float
    verdict: Verdict


def taller_mast(mast: float, verdict: Verdict, verdicts_on: Callable[[np.ndarray], np.ndarray]) -> Remedy | None:
    """None if no mast gives a better verdict. `verdicts_on` appraises the site on masts of any heights."""
    masts = np.arange(_MAST_STEP, TALLEST_MAST + _MAST_STEP, _MAST_STEP)
    masts = masts[masts > mast]
    if verdict is Verdict.WORTH_MEASURING or not len(masts):
        return None
    verdicts = verdicts_on(masts)
    best = int(verdicts.argmin())
    return Remedy(float(masts[best]), Verdict(verdicts[best])) if verdicts[best] < verdict else None
