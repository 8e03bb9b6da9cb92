"""Units of weight and of number, as headings name them."""

import re
from typing import NamedTuple

from fishlab.io.parsing.words import CAUGHT, plain

GRAMS = {
    r"g|grs?|gram[oa]s?|grams?": 1.0,
    r"kgs?|(k|qu)ilos?|(k|qu)ilogram\w*": 1e3,
    r"t|tm|tn|mt|tons?|tonn?es?|toneladas?|tlw": 1e6,
    r"kt": 1e9,
    r"lbs?|libras?|pounds?": 453.59237,
    r"oz|onzas?|ounces?": 28.349523125,
}
MULTIPLES = {
    r"x?1 ?000s?|000s?|10 ?3|miles|mil|milhares|thou\w*": 1e3,
    r"10 6|millon\w*|milhoes|million\w*": 1e6,
}
INDIVIDUALS = (
    r"n|no|nro|num|numbers?|numero|ind|indiv\w*|e[jx]emplares|piezas|unidades|fish|counts?"
)
# They are units, but their size depends on the place.
LOCAL = (
    r"ca(j|ix)as?|box(es)?|sacos?|sacks?|docenas?|dozens?|quintal\w*|qq|arrobas?|short|usd|manojos?"
)
_REMARK = (
    r"\d+|de|of|en|in|x|total|vivo|live|weight|peso|entero|whole|metric\w*|per|por|fleet|flota"
    r"|art[ie]sanal|industrial|week|semana|month|mes|day|dia|year|ano|yr"
    r"|survey|crucero|aco?ustic\w*|estima\w+|adult\w*|desovante|spawning|explo\w+"
)

PER_YEAR = {
    r"mo|mos|mths?|months?|mes|meses": 12,
    r"days?|dias?|daily|diarios": 365.25,
    r"wks?|weeks?|semanas?": 365.25 / 7,
    r"quarters?|trimestres?": 4,
}


class Unit(NamedTuple):
    """``size`` is in grams if it is a ``weight``, and otherwise in individuals."""

    size: float
    weight: bool


def unit_of(heading: str) -> Unit | None:
    """The unit that a heading names, if any. Raises `ValueError` with one that is not known."""
    words = plain(heading).removeprefix("catchno") if plain(heading) != "catchno" else "n"

    def sizes(known: dict[str, float]) -> list[float]:
        return [size for text, size in known.items() if re.search(rf"\b({text})\b", words)]

    grams, multiple = sizes(GRAMS), max(sizes(MULTIPLES), default=1.0)
    known = "|".join([*GRAMS, *MULTIPLES, INDIVIDUALS, _REMARK])
    bracketed = plain(" ".join(re.findall(r"[(\[](.*?)[)\]]", heading))).split()
    strange = [word for word in bracketed if not grams and not re.fullmatch(known, word)]
    strange += [found[0] for found in re.finditer(rf"\b({LOCAL})\b", words)]
    if strange or len(grams) > 1:
        raise ValueError(" ".join(dict.fromkeys(strange)) or heading)
    if grams:
        return Unit(grams[0] * multiple, True)
    counted = multiple > 1 or re.search(rf"\b({INDIVIDUALS})$", CAUGHT.sub("", words))
    return Unit(multiple, False) if counted else None


def per_year(heading: str) -> float:
    """How many of the unit of time that a heading names make a year."""
    words = plain(re.sub(r"[(_]m\b", " months", re.sub(r"[(_]d\b", " days", heading)))
    return next((n for text, n in PER_YEAR.items() if re.search(rf"\b({text})\b", words)), 1)


def names_unit(heading: str) -> bool:
    return bool(re.search(rf"\b({'|'.join([*GRAMS, *MULTIPLES])})\b", plain(heading)))


def without_unit(heading: str) -> str:
    """The words of a heading that are no part of its unit."""
    known = "|".join([*GRAMS, *MULTIPLES, INDIVIDUALS, _REMARK.removeprefix(r"\d+|")])
    words = plain(re.sub(r"[(\[].*?[)\]]", "", heading)).split()
    return " ".join(w for w in words if w.endswith("al") or not re.fullmatch(known, w))
