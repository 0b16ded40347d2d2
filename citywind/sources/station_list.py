"""NOAA's list of stations, and the order in which to try those near a place."""

import io
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj

FURTHEST = 150.0  # km
_AIRFIELD = r"\b(?:AIRPORT|AIRFIELD|AIRPARK|AERO\w+|ARPT|APT|AP|INTL|MUNI|RGNL|FLD|AFB|AAF|NAS|RAF|FLUGHAFEN)\b"
_NOT_ON_OPEN_LAND = r"\bHELI|\bAHP\b|PLATFORM|\bOIL\b|FPSO|\bBUOY|NEXRAD|RADAR|BOGUS|CLOSED"
_BUILT_UP = (
    r"\b(?:DOWNTO?W?N|DWTN|CNTRL|PARK|PARC|RETIRO|UNIV\w*|OBS\w*|HOSPITAL|MARINA|PIER|WB CITY|CITY (?:CENT|OFF)\w*"
    r"|(?:WEATHER|MET) CENT\w+)\b"
)
_OTHER_STATIONS_COST = 30.0  # km: a station that is no airport must be this much nearer, as it may stand in the town


class Station(NamedTuple):
    distance: float  # km
    identifier: str
    name: str
    is_airport: bool
    objection: str  # why it is not tried, if it is not


def read_station_list(content: bytes) -> pd.DataFrame:
    """The stations that have an ICAO code or a WMO number, or that are named as an airfield."""
    columns = ["GHCN_ID", "LATITUDE", "LONGITUDE", "NAME", "WMO_ID", "ICAO"]
    table = pd.read_csv(io.BytesIO(content), usecols=columns, dtype=str, keep_default_na=False, encoding="latin-1")
    table = table[
        (table["ICAO"] != "") | table["WMO_ID"].str.fullmatch(r"\d{5}") | table["NAME"].str.contains(_AIRFIELD)
    ]
    if table.empty:
        raise ValueError("it lists no station")
    return table


def stations_near(table: pd.DataFrame, longitude: float, latitude: float) -> list[Station]:
    """Best first: airports by their distance, with other stations only where they are much nearer."""
    east, north = (pd.to_numeric(table[name], errors="coerce").to_numpy(float) for name in ("LONGITUDE", "LATITUDE"))
    km = (
        pyproj.Geod(ellps="WGS84").inv(np.full(len(table), longitude), np.full(len(table), latitude), east, north)[2]
        / 1000
    )
    near = table.assign(km=km)[km <= FURTHEST]
    names = near["NAME"].str.upper()
    is_airfield = names.str.contains(_AIRFIELD)
    is_airport = is_airfield | (near["ICAO"] != "")
    objections = np.select(
        [names.str.contains(_NOT_ON_OPEN_LAND), names.str.contains(_BUILT_UP) & ~is_airfield],
        ["it is a heliport, or not on open land", "it stands among buildings or trees"],
        "",
    )
    tidy_names = (" ".join(name.split()).title() for name in near["NAME"])
    stations = map(Station, near["km"], near["GHCN_ID"], tidy_names, is_airport, objections.tolist())
    return sorted(stations, key=lambda station: station.distance + _OTHER_STATIONS_COST * (not station.is_airport))
