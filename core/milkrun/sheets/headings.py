"""What a column's heading means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from milkrun.sheets.forms import form_of
from milkrun.sheets.vocabulary import (
    ADDRESS,
    ANY,
    DATE,
    FROM,
    LOAD,
    LOAD_UNITS,
    MEASURES,
    NOTES,
    ORDERS,
    PHONE,
    TIME_UNITS,
    TO,
    VEHICLES,
    WEIGHT,
    Kind,
)

_MEASURE_OF = {word: measure for measure, words in MEASURES.items() for word in words.split()}
_NUMBERED = (FROM, TO, "TimeWindows", LOAD, ADDRESS, PHONE, NOTES)
_LONGEST = 80
_BRACKETED = re.compile(r"(.+?)[(\[]([^()\[\]]*)[)\]]\W*")
_HARMLESS = re.compile(r"|h?hmm(ss)?|ddmmyy(yy)?|yyyymmdd|24h|optional|required|deg(rees)?|wgs84|yn|yesno|gbp|eur|usd")
_WORDS = re.compile(r"(?:m|ft)3|[^\W\d_]+|\d+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_JOINED_UNIT = re.compile(r"(.+)(kg|mins?)")
_SHORTEST_MISSPELT = 6


class Certainty(IntEnum):
    """Of two columns with one meaning, the surer is used."""

    TOLD = 0
    KEY = 1
    EVERYDAY = 2
    SHORTENED = 3  # once words such as "delivery" are left out
    GUESSED = 4


class Heading(NamedTuple):
    meaning: str
    certainty: Certainty = Certainty.EVERYDAY
    number: int = 0  # which window or quantity, if it says
    unit: str = ""
    measure: str = ""  # of a load

    @property
    def seconds(self) -> int | None:
        """What 1 stands for, in a column of durations."""
        return TIME_UNITS.get(self.unit)


def _folded(text: str) -> str:
    return "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char)).casefold()


def plain(text: str) -> str:
    return "".join(filter(str.isalnum, _folded(text)))


@lru_cache(maxsize=4096)
def heading_of(kind: Kind, text: str) -> Heading | None:
    if len(text) > _LONGEST:
        return None
    # "Weight (kg)" is a load, though it spells a key that is only for road restrictions.
    name = plain(text)
    if (model := kind.model_of(name)) and (name != "weightkg" or text.strip().lower() == name):
        return Heading(str(model.wire_key(name)), Certainty.KEY)
    if heading := _best(kind, text):
        return heading
    if (match := _BRACKETED.fullmatch(text)) and (heading := heading_of(kind, match[1])):
        is_harmless = _HARMLESS.fullmatch(plain(match[2]))
        return heading if is_harmless else heading._replace(certainty=Certainty.GUESSED)
    return None


def _best(kind: Kind, text: str) -> Heading | None:
    words = _WORDS.findall(_folded(_CAMEL.sub(" ", text)))
    numbers = [word for word in words if word.isdecimal()]
    if len(numbers) > 1 or any(len(number) > 2 for number in numbers):
        return None
    number = int(numbers[0]) if numbers else 0
    for heading in _readings(kind, [word for word in words if word not in numbers]):
        if not numbers or (number and heading.meaning in _NUMBERED):
            return heading._replace(number=number)
    return None


def _readings(kind: Kind, words: list[str]) -> Iterator[Heading]:
    """What the words may mean, the surest first."""
    splits = [(words, "")]
    if words and (words[-1] in TIME_UNITS or words[-1] in LOAD_UNITS):
        splits.append((words[:-1], words[-1]))
    elif len(words) == 1 and (joined := _JOINED_UNIT.fullmatch(words[0])):
        splits.append(([joined[1]], joined[2]))
    fillers = kind.fillers.split()
    for stem, unit in splits:
        yield from _named(kind, "".join(stem), unit, Certainty.EVERYDAY)
    for stem, unit in splits:
        shortened = _named(kind, "".join(word for word in stem if word not in fillers), unit, Certainty.SHORTENED)
        # "Order date" is not the day to deliver, and "Delivery" alone may be anything.
        yield from (h for h in shortened if h.meaning != DATE and (h.measure != ANY or set(stem) - {*fillers}))
    for stem, unit in splits:
        if name := _respelt(kind, "".join(stem)):
            yield from _named(kind, name, unit, Certainty.GUESSED)


def _named(kind: Kind, name: str, unit: str, certainty: Certainty) -> Iterator[Heading]:
    if kind in (ORDERS, VEHICLES) and (load := _load(kind, name, unit, certainty)):
        yield load
        return
    if name == "weightkg":
        return  # that is a load in kilograms, unless it is spelled exactly as the key
    model = kind.model_of(name)
    meaning = kind.meanings.get(name) or (model.wire_key(name) if model else None)
    if not meaning and (meaning := kind.meanings.get(f"{name}?")):
        certainty = Certainty.GUESSED
    if kind is ORDERS and unit in TIME_UNITS and len(unit) > 1 and name in ("", "service", "time"):
        meaning = "ServiceVisitDuration"
    if meaning and (not unit or (unit in TIME_UNITS and form_of(kind, meaning) == "duration")):
        yield Heading(meaning, certainty, unit="h" if name == "maxhours" else unit)


def _load(kind: Kind, name: str, unit: str, certainty: Certainty) -> Heading | None:
    if name in LOAD_UNITS and len(name) > 1 and not unit:
        name, unit = "", name
    is_any = (not name and len(unit) > 1) or (kind is VEHICLES and name in ("capacity", "maxload", "loadcapacity"))
    measure = ANY if is_any else _MEASURE_OF.get(name)
    if measure is None or (unit and (unit not in LOAD_UNITS or measure not in (ANY, LOAD_UNITS[unit][0]))):
        return None
    if (
        kind is VEHICLES
        and certainty == Certainty.EVERYDAY
        and (name == WEIGHT or (name and measure == ANY and not is_any))
    ):
        certainty = Certainty.GUESSED  # it may be the vehicle's own weight, or how many there are
    return Heading(LOAD, certainty, unit=unit, measure=LOAD_UNITS[unit][0] if unit else measure)


def _respelt(kind: Kind, name: str) -> str | None:
    """The known heading that is one slip of the finger away. The first letter must hold: height is not weight."""
    if len(name) < _SHORTEST_MISSPELT:
        return None
    known = [*kind.meanings, *map(str.lower, kind.keys), *_MEASURE_OF, "capacity"]
    alike = [word for word in known if word[0] == name[0] and len(word) >= _SHORTEST_MISSPELT]
    found = process.extractOne(name, alike, scorer=OSA.distance, score_cutoff=1)
    return found[0] if found else None
