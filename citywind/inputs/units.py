"""Units and heights, as people write them in names, legends and titles. Every reader of files asks here."""

import re
import unicodedata

import numpy as np

from citywind.settings.fields import SpeedUnit

FOOT = 0.3048  # m
_PER = r"(?:p|per|par|pro|por|an|al|all|i)"
_HOUR = r"(?:h|hrs?|hours?|heure|stunde|std|hora|ora|u|uur|t|timme|time|godz\w*)"
_SECOND = r"(?:s|sec|se[ckg][ou]nd\w*)"
# A unit may be joined to the word before it, as in windspeedmph.
_STARTS = r"(?:\b|(?<=speed)|(?<=spd)|(?<=wind)|(?<=\bws)|(?<=keit)|(?<=height)|(?<=power)|(?<=load))"
_SPEEDS: dict[SpeedUnit, str] = {
    "knots": r"knots?|kn|kts?|sknt|knoten|knopen|knop|knob|n(?:oe|œ)uds?|nudos|nodi|nos|solmua",
    "km/h": rf"km ?{_PER}? ?{_HOUR}|kph|kilomet\w+ {_PER} ?{_HOUR}",
    "mph": rf"mph|mp h|mi(?:les?)? ?{_PER}? ?(?:h|hrs?|hours?)",
    "m/s": rf"m ?{_PER}? ?{_SECOND}|met(?:er|re|ro|ri)s? {_PER}? ?{_SECOND}|м с",
    "cm/s": rf"cm ?{_PER}? ?{_SECOND}",
    "ft/s": rf"(?:ft|feet|foot) ?{_PER}? ?{_SECOND}|fps",
    "beaufort": r"bft|beaufort",
}
_METRES_PER_SECOND = {"m/s": 1, "knots": 1852 / 3600, "km/h": 1 / 3.6, "mph": 0.44704, "cm/s": 0.01, "ft/s": FOOT}
_LENGTHS = {
    r"(?:us ?(?:survey)? ?(?:ft|foot|feet)|(?:ft|foot) ?us)": 1200 / 3937,
    r"ft|foot|feet": FOOT,
    r"dm|decimet\w+": 0.1,
    r"cm|centimet\w+": 0.01,
    r"mm|millimet\w+": 0.001,
    r"m|met(?:er|re|ro|ri)s?": 1.0,
}
_POWERS = {r"k ?w|kilo ?watts?": 1.0, r"m ?w|mega ?watts?": 1e3, r"w|watts?": 1e-3}
_HOURS = r" ?(?:h|hrs?|hours?)"
_HIGHEST_MAST = 300  # m
# A number of one digit after the quantity counts the sensors, and is no height.
_BARE_HEIGHT = (
    r"(?i)(?:[uv]|w[sd]|wspd|wdir|spd|dir|(?:wind[-_ ]?)?(?:speed|dir(?:ection)?))[-_ @]?([1-9]\d\d?(?:\.\d+)?)"
    r"(?:[-_ ]?(?:[a-z]|avg|mean))?(?: ?[\[(].*)?"
)
_LIKE_A_UNIT_OF_SPEED = (
    r"(?i)(?<![a-z])([kcdm]?m|mi|miles?|nmi?|ft|feet|yd|yards?|in|inch(?:es)?|furlongs?)[ _]?(?:/|per[ _]) ?[a-z]+"
    r"|(?<=[\[(])\s*(?:hz|m?v|ma|rpm|%|km|miles|mach|bf|[kcdm]?m[ .*]+[a-z]+[ ^*]*-1)\s*(?=[\])])"
    r"|(?<=\[units: )[^\]]+"
)


def words(name: str) -> str:
    """A name as lower-case words without accents, so that WindSpeed, wind_speed and 'Wind Speed' are one."""
    if not name.isascii():
        name = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][A-Za-z])|(?<=[A-Za-z])(?=\d)", " ", name)
    return " ".join(re.findall(r"[^\W_]+|%|°", spaced.lower()))


def _states(pattern: str, text: str) -> bool:
    return re.search(rf"{_STARTS}(?:{pattern})\b", words(text)) is not None


def speed_unit_in(text: str) -> SpeedUnit | None:
    """The unit of speed that the text states, if it states just one."""
    stated = [unit for unit, pattern in _SPEEDS.items() if _states(pattern, text)]
    return stated[0] if len(stated) == 1 else None


def unknown_speed_unit_in(name: str) -> str | None:
    """What a column's name gives as its unit, if that is no known unit of speed."""
    found = None if speed_unit_in(name) else re.search(_LIKE_A_UNIT_OF_SPEED, name)
    return found[0].strip() if found else None


def in_metres_per_second(speeds: np.ndarray, unit: SpeedUnit) -> np.ndarray:
    """A Beaufort number becomes the speed in the middle of its class, by the WMO's formula."""
    return 0.836 * np.abs(speeds) ** 1.5 if unit == "beaufort" else speeds * _METRES_PER_SECOND[unit]


def is_in_tenths(text: str) -> bool:
    """Whether it says that speeds are in tenths of their unit."""
    return re.search(r"\b(0 1|1 10) ?(m s|kn|kt|km h)|\b(tenths|zehntel|dixiemes?)\b", words(text)) is not None


def length_unit_in(text: str) -> float | None:
    """Metres for each unit of length that the text states, such as 0.3048 for height_ft."""
    return next((metres for pattern, metres in _LENGTHS.items() if _states(pattern, text)), None)


def power_unit_in(text: str) -> tuple[float, bool] | None:
    """kW or kWh for each unit that the text states, and whether that is an energy."""
    for pattern, kilo in _POWERS.items():
        if _states(f"(?:{pattern})(?:{_HOURS})?", text):
            return kilo, _states(f"(?:{pattern}){_HOURS}", text)
    return None


def _length_in(name: str) -> float:
    """The length in m that follows a column's quantity, or 0."""
    number = r"(?<![\d.,/])(\d+(?:[.,]\d+)?)[ _]?"
    unit = r"(?:(m[NSEW]?(?![a-z])|M(?![A-Za-z])|[Mm]et(?:er|re)s?)|(?i:ft|feet|foot)(?![a-z]))"
    found = re.search(rf"{number}{unit}(?! ?/ ?s| s\b| per )", name)
    if found:
        return float(found[1].replace(",", ".")) * (1 if found[2] else FOOT)
    bare = re.fullmatch(_BARE_HEIGHT, name)
    return float(bare[1]) if bare else 0.0


def height_in(name: str) -> float | None:
    """The height in m in a column's name, such as WS50m, U-120 or 'Speed at 33 ft'."""
    height = _length_in(name)
    return height if 1 <= height <= _HIGHEST_MAST else None


def has_unusable_height(name: str) -> bool:
    """Whether the name states a level that `height_in` cannot give, such as 500 m or 850 hPa."""
    is_other_level = re.search(r"(?i)\d[ _]?(hpa|mb(ar)?|km|cm|yd|yards?)\b(?! ?/| ?h\b| s\b| per )", name)
    return bool(is_other_level) or _length_in(name) > _HIGHEST_MAST


def value_after(label: str, lines: list[str], unit: str) -> float | None:
    """The number that follows a label in the lines above a table, in m or in m/s as `unit` says."""
    for line in lines:
        if found := re.search(rf"(?i)(?:{label})([^\d\n]{{0,24}})(\d+(?:[.,]\d+)?)([^\d\n]{{0,16}})", line):
            value = np.array(float(found[2].replace(",", ".")))
            around = f"{found[1]} {found[3]}"
            if unit == "m/s":
                return float(in_metres_per_second(value, speed_unit_in(around) or "m/s"))
            return float(value * (length_unit_in(around) or 1))
    return None
