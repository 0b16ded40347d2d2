"""The user's own masts, against the modelled wind, and the correction that follows."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from citywind.errors import InputError
from citywind.inputs.conditions import Conditions
from citywind.inputs.crs import outside_error
from citywind.inputs.wind.masts import MastCorrection
from citywind.models.city import City
from citywind.models.interface import Hubs, WindModel
from citywind.notices.codes import Code
from citywind.physics.correction import MastResiduals, fit_correction, left_out_factors

_MEASURING_ERROR = 0.04  # of a mast's long-term mean
_LEAST_SHARED_ERROR = 0.02  # masts that are corrected to one reference share its error


def _hub(mast: Any, city: City, source: str) -> Hubs:
    x = np.array([mast.x])
    y = np.array([mast.y])
    where = f"The mast {mast.name} in {source}"
    if not city.profiles.is_mapped(x, y)[0]:
        raise outside_error(where, city.cells, "Remove it, or add tiles.")
    hub = Hubs.over(city.surface.sample(x, y), x, y, mast.height)
    if mast.height <= hub.roofs[0]:
        raise InputError(
            f"{where} is inside a building: it is {mast.height:g} m high, and the roof there {hub.roofs[0]:.1f} m. "
            "Heights are above the ground. Check its place and height."
        )
    return hub


def _modelled(mast: Any, model: WindModel, source: str) -> tuple[float, float]:
    """The speed at a mast, and its own standard error as a share of that."""
    hub = _hub(mast, model.city, source)
    wind = model.local_wind((mast.x, mast.y, mast.x, mast.y)).at(hub)
    speed = float(model.city.rose.weighted(wind.speeds)[0])
    return speed, math.hypot(wind.own_error[0] / speed, _MEASURING_ERROR)


def corrected_by_masts(conditions: Conditions, model: WindModel, source: str) -> Conditions:
    """The same conditions with the regional wind corrected, its error narrowed, and an account of both."""
    masts = conditions.masts
    assert masts is not None
    modelled, errors = np.transpose([_modelled(mast, model, source) for mast in masts.itertuples()])
    measured = masts["measured"].to_numpy()
    residuals = MastResiduals(masts["x"].to_numpy() + 1j * masts["y"].to_numpy(), np.log(measured / modelled), errors)
    fit = partial(fit_correction, prior=model.shared_error)
    correction = fit(residuals)
    left_out = modelled * left_out_factors(residuals, fit) if len(masts) > 1 else None
    sites = masts.assign(before=modelled.round(3), left_out=None if left_out is None else left_out.round(3))
    account = MastCorrection(
        count=len(masts),
        factor=round(correction.city_factor, 4),
        local_reach=correction.reach,
        error_before=round(float(np.abs(modelled - measured).mean()), 3),
        leave_one_out_error=None if left_out is None else round(float(np.abs(left_out - measured).mean()), 3),
        shared_error=round(max(correction.shared_error, min(_LEAST_SHARED_ERROR, correction.prior)), 4),
        sites=sites.to_dict("records"),
    )
    if not account.is_confirmed:
        conditions.notes.warn(
            Code.MASTS_DISAGREE, error_after=account.leave_one_out_error, error_before=account.error_before
        )
    x, y = model.city.cells.centres()
    regional = conditions.climate.regional_speed * correction.factors(x + 1j * y)
    return replace(conditions, climate=replace(conditions.climate, regional_speed=regional), correction=account)
