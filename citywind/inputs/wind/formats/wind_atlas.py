"""Generalised wind climates in WAsP's .lib form, as the Global Wind Atlas gives them."""

import numpy as np

from citywind.errors import InputError
from citywind.inputs.tables.text import read_text
from citywind.inputs.wind.records import WindFile
from citywind.inputs.wind.roses import Rose
from citywind.physics.arrays import gamma
from citywind.physics.compass import sector_centres
from citywind.physics.constants import OPEN_ROUGHNESS, REGIONAL_HEIGHT

_WATER = 0.0002  # m: the roughness that the form writes as 0


def recognise(source: WindFile) -> bool:
    return source.file.has_suffix(".lib", ".gwc")


def _nearest(offered: np.ndarray, wanted: float) -> int:
    return int(np.abs(np.log(offered / wanted)).argmin())


def read(source: WindFile) -> Rose:
    """Each roughness has a row of frequencies, and then for each height a row of Weibull A and a row of k."""
    try:
        numbers = np.array(read_text(source.file).split("\n", 1)[1].replace(",", ".").split(), float)
        classes, levels, count = numbers[:3].astype(int)
        roughnesses = np.maximum(numbers[3 : 3 + classes], _WATER)
        heights = numbers[3 + classes : 3 + classes + levels]
        rows = numbers[3 + classes + levels :].reshape(classes, 1 + 2 * levels, count)
        surface = _nearest(roughnesses, source.reading.wanted[1] or OPEN_ROUGHNESS)
        level = _nearest(heights, source.reading.wanted[0] or REGIONAL_HEIGHT)
        frequency, scale, shape = rows[surface, [0, 1 + 2 * level, 2 + 2 * level]]
        if not (frequency.sum() > 0 and (shape > 0.3).all() and (rows >= 0).all()):
            raise ValueError
    except (ValueError, IndexError):
        raise InputError(
            f"{source.file} is not a whole generalised wind climate in .lib form. Export it again."
        ) from None
    moments = np.column_stack([frequency * scale**power * gamma(1 + power / shape) for power in (0, 1, 3)])
    kind = "a generalised wind climate"
    height = float(heights[level])
    roughness = float(roughnesses[surface])
    return Rose(kind, sector_centres(count), 360 / count, moments, height, roughness=roughness, is_generalised=True)
