"""A module per weather format, each with `recognise(source)` and `read(source)`."""

from typing import Protocol

from citywind.inputs.wind.formats import (
    aemet,
    asos,
    australia,
    by_parameter,
    canada,
    dwd,
    dwd_try,
    epw,
    era5,
    jma,
    knmi,
    mesoscale,
    meteo_france,
    meteostat,
    meteoswiss,
    midas,
    nasa_power,
    noaa,
    nrg,
    nsrdb,
    open_meteo,
    plain,
    rose_table,
    sam,
    smhi,
    tmy3,
    umep,
    wasp,
    wind_atlas,
)
from citywind.inputs.wind.records import Record, WindFile
from citywind.inputs.wind.roses import Rose


class Format(Protocol):
    def recognise(self, source: WindFile) -> bool:
        """Whether the file is in this format, judged by its name or its first lines."""

    def read(self, source: WindFile) -> Record | Rose:
        """Its readings or its rose, with speeds in m/s and directions in degrees."""


# The first that recognises a file reads it. So binary formats come first, and those that need a header last.
FORMATS: tuple[Format, ...] = (
    mesoscale,
    era5,
    wind_atlas,
    wasp,
    epw,
    noaa,
    knmi,
    dwd,
    dwd_try,
    smhi,
    meteo_france,
    canada,
    asos,
    meteostat,
    nsrdb,
    nasa_power,
    open_meteo,
    australia,
    aemet,
    meteoswiss,
    jma,
    nrg,
    by_parameter,
    sam,
    umep,
    midas,
    tmy3,
    rose_table,
    plain,
)
