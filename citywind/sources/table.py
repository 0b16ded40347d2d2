"""Every source, in the order in which they are tried. A later one may stand in for an earlier one."""

from citywind.sources.airports import Airports
from citywind.sources.copernicus import Copernicus
from citywind.sources.england import England
from citywind.sources.france import France
from citywind.sources.interface import Source
from citywind.sources.nasa_power import NasaPower
from citywind.sources.netherlands import Netherlands
from citywind.sources.north_rhine_westphalia import NorthRhineWestphalia
from citywind.sources.open_meteo import OpenMeteo
from citywind.sources.overture import Overture
from citywind.sources.settlement_heights import SettlementHeights
from citywind.sources.switzerland import Switzerland
from citywind.sources.united_states import UnitedStates
from citywind.sources.wales import Wales
from citywind.sources.worldcover import WorldCover

SOURCES: tuple[type[Source], ...] = (
    England,
    Netherlands,
    NorthRhineWestphalia,
    France,
    Wales,
    Switzerland,
    UnitedStates,
    Overture,
    SettlementHeights,
    Copernicus,
    WorldCover,
    Airports,
    NasaPower,
    OpenMeteo,
)
