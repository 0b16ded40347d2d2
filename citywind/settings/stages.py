"""The stages whose results a run stores for the next one. Each setting of `run` says which of them depend on it."""

from enum import Flag, StrEnum, auto


class Stored(Flag):
    NOTHING = 0
    SURFACE = auto()  # the cleaned tiles and the footprints. Every other stage is stored inside this one.
    BOUNDARY_LAYER = auto()  # the wind over each neighbourhood
    SHELTER = auto()  # the share of the regional wind that reaches each roof pixel
    SITES = auto()  # each site's spot and its wind, for every option. They know no price.


ALL_STAGES = Stored.SURFACE | Stored.BOUNDARY_LAYER | Stored.SHELTER | Stored.SITES
WIND_STAGES = Stored.BOUNDARY_LAYER | Stored.SHELTER


class Files(StrEnum):
    """What a setting's path holds. A stage that depends on the setting depends on the state of those files."""

    RASTERS = auto()
    POLYGONS = auto()
    POINTS = auto()
    TABLES = auto()
