"""What a column's heading says: the quantity, and perhaps its unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from coach.units import FOOT_M, MILE_M


def _spellings(groups: dict[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in groups.items() for word in words.split()}


_LENGTHS = _spellings(
    {
        "m meter meters metre metres metros metri masl msl": 1,
        "km kms kilometer kilometers kilometre kilometres kilometros chilometri": 1000,
        "mi mile miles": MILE_M,
        "ft foot feet": FOOT_M,
        "yd yds yards": 3 * FOOT_M,
        "cm": 0.01,
    }
)
_SPEEDS = _spellings(
    {
        "ms mps ms1 msec": 1,
        "kmh kph kmph kmhr kmh1": 1 / 3.6,
        "mph mih": MILE_M / 3600,
        "kn knots": 1852 / 3600,
    }
)
_TIMES = _spellings(
    {
        "s sec secs second seconds": 1,
        "ms msec millis millisec milliseconds": 0.001,
        "min mins minute minutes": 60,
        "h hr hrs hour hours": 3600,
    }
)
_DEGREES = _spellings({"deg degree degrees dd n e": 1, "semicircles": 180 / 2**31})

# Each column's units, as factors to SI.
UNITS: dict[str, dict[str, float]] = {
    "time_s": _TIMES,
    "date": {},
    "distance_m": _LENGTHS,
    "leg_m": _LENGTHS,
    "elevation_m": _LENGTHS,
    "grade": _spellings({"percent pct perc": 0.01, "fraction ratio": 1}),
    "latitude_deg": _DEGREES,
    "longitude_deg": _DEGREES,
    "power_w": _spellings({"w watt watts": 1, "kw": 1000}),
    "speed_m_s": _SPEEDS,
    "headwind_m_s": _SPEEDS,
    "cadence_rpm": _spellings({"rpm 1min": 1}),
    "heart_rate_bpm": _spellings({"bpm 1min": 1}),
    "temperature_c": _spellings({"c degc celsius": 1, "f degf fahrenheit": 5 / 9}),
}
# Each column's names without spaces or accents, the most telling first.
_NAMES = {
    "time_s": "elapsedtimetotal elapsedtime timeelapsed elapsed time timestamp datetime timeofday timer "
    "ridetime timeoffset duration t zeit dauer temps duree tiempo tempo tijd tid czas",
    "date": "date day datum fecha",
    "distance_m": "distance dist totaldistance cumulativedistance cumdistance cumdist distancefromstart "
    "distancetotal odometer distances accdist distanz strecke entfernung distancia distanza afstand "
    "distans dystans",
    "leg_m": "leglength segmentlength length legdistance segmentdistance",
    "elevation_m": "enhancedaltitude elevation altitude ele elev alt height z hohe hoehe altitud elevacion "
    "altura elevacao altitudine quota hoogte hojd",
    "grade": "grade gradient slope incline steigung pente pendiente pendenza helling",
    "latitude_deg": "latitude lat positionlat breitengrad latitud latitudine breite",
    "longitude_deg": "longitude lon lng long positionlong langengrad longitud longitudine",
    "power_w": "power pwr p instantaneouspower instpwr poweroutput poweractual leistung puissance potencia "
    "powerprrevolution potenza vermogen effekt moc",
    "speed_m_s": "enhancedspeed speed velocity spd velocitysmooth instspeed geschwindigkeit vitesse "
    "velocidad velocidade velocita snelheid",
    "headwind_m_s": "headwind",
    "cadence_rpm": "cadence cad trittfrequenz cadencia cadenza cadans",
    "heart_rate_bpm": "heartrate hr hrate heart pulse puls herzfrequenz hf fc frequencecardiaque hartslag",
    "temperature_c": "temperature temperatures temp temperatur temperatura",
}
_BY_NAME = {name: (key, rank) for key, names in _NAMES.items() for rank, name in enumerate(names.split())}
# Headings that are only a unit, as in `Minutes,Km/h,Watts,Km`.
_UNIT_ALONE = {
    "time_s": "s sec secs seconds ms msec millisec milliseconds min mins minutes hours",
    "distance_m": "km kilometer kilometre kilometers kilometres mi mile miles meters metres",
    "speed_m_s": "kmh kph mph mps",
    "power_w": "w watt watts",
    "cadence_rpm": "rpm",
    "heart_rate_bpm": "bpm",
}
_BY_UNIT = {unit: key for key, units in _UNIT_ALONE.items() for unit in units.split()}
# Words before a name that change nothing.
_PREFIXES = ("gps", "baro", "barometric", "corrected", "smoothed", "current", "actual", "bike", "record")
# Wahoo's app puts the sensor before the name, as in pwr_instpwr.
_SENSOR = re.compile(r"^(?:pwr|spd|cad|hr)_(?=inst|accdist|cadence|heartrate)")
# Words after a name that change nothing.
_REMARKS = re.compile(
    r"^in(?=.)|abovesealevel|fromstart|(utc|gmt|local|iso(8601)?|h+m+s+|mmss|wgs84)$"
    # Above sea level, in several languages.
    r"|(am?sl|u(ber)?(m|nh?n)|slm|snm|npm|oh)$"
)


@dataclass(frozen=True)
class ColumnHeading:
    key: str
    # A key of UNITS[key]; "" if none is given; and anything else if it is unknown.
    unit: str
    # Of several columns for one quantity, the lowest is used.
    rank: int


def unit_in(text: str) -> str:
    return "".join(_words(text))


@lru_cache(maxsize=1024)
def read_heading(text: str) -> ColumnHeading | None:
    words = _words(_SENSOR.sub("", text))
    if words[1:] and words[0] in _PREFIXES:
        text, words = text.strip()[len(words[0]) :], words[1:]
    if text.strip(" ()[]").lower() == "m/s":
        return ColumnHeading("speed_m_s", "mps", 50)
    if (whole := "".join(words)) in _BY_UNIT:
        return ColumnHeading(_BY_UNIT[whole], whole, 50)
    for split in range(len(words), 0, -1):
        if (name := "".join(words[:split])) in _BY_NAME:
            key, rank = _BY_NAME[name]
            rest = "".join(words[split:])
            unit = rest if rest in UNITS[key] else _REMARKS.sub("", rest)
            if not unit or unit in UNITS[key]:
                return ColumnHeading(key, unit, rank)
            # `Distance (furlongs)` has an unknown unit, but `Power balance` is another quantity.
            if _words(re.split(r"[(\[]", text)[0]) == words[:split]:
                return ColumnHeading(key, "" if key in ("time_s", "date") else unit, 100)
    # Run together, as in DISTANCEKM.
    for name, (key, rank) in _BY_NAME.items():
        if len(name) > 3 and whole.startswith(name) and whole.removeprefix(name) in UNITS[key]:
            return ColumnHeading(key, whole.removeprefix(name), rank)
    return None


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:80]).replace("%", " percent ")
    text = unicodedata.normalize("NFKD", text).encode("ascii", errors="ignore").decode()
    return re.findall(r"[a-z0-9]+", text.lower())
