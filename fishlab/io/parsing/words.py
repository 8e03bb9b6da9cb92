"""What headings say, in English, in Spanish and in the layouts of other programs."""

import re
import unicodedata
from functools import lru_cache

from fishlab.io.parsing.grid import Cell

_CATCH = "catch(es)?|landings?|captur[ae]s?|desembarques?|desembarcos?|descargas?"
_BIOMASS = "biomass|biomasa"
_NUMBER = "n|no|nro|num|numbers?|numero"
_EVENT = (
    "trips?|viajes?|mareas?|hauls?|lances?|sets?|tows?|muestras?|muestreos?|samples?|stations?"
    "|estacion|folio|registro|record|orden|fila|row|ejemplar|individuo|specimen|transect[o]?"
)

# The first pattern that matches the start of a heading gives its role.
ROLES = {
    "other": r"(mean|average|avg|modal) (length|size) (at|above)|talla (media|promedio)|catch at"
    r"|(average|mean) catch|year class|price|precio|valor|value usd|revenue|tac|cuotas?|quotas?"
    r"|temp|temperat\w*|sst|tsm|depth|prof(undidad)?|hora|hour|nsamps?|input n|recruit\w*"
    r"|reclut\w*|ssb|embarcaciones|boats|vessels",
    "position": "lat|latitud|latitude|lon|longitude",
    "year": r"years?|yr|yy+|anos?|anios?|anho|agno|ao|a o|aao|time ?[cie]\d*|fishing year",
    "season": "temporada|season|zafra",
    "date": r"(\w+ )?(dates?|fechas?)",
    "month": "months?|mes",
    "week": "weeks?|semanas?",
    "effort": r"(fishing )?(effort|esfuerzo)\d?|nships|dias (efectivos|de pesca)|obs ?e(ff)?\d*"
    rf"|(fishing|boat) days|days (fished|at sea)|({_NUMBER}) (de |of )?(viajes|trips)",
    "day": "days?|dia",
    "quarter": "quarter|trimestre|semestre",
    "step": "(time )?steps?|paso|periodo?|time$|time start",
    "index": r"(index|indice|ndice|cpue[a-z]?|\w+ cpue|lpue|rendimientos?|(relative )?abundance"
    rf"|abundancia|catch rate|({_CATCH}) (per|por) (unit|unidad|hour|hora|day|dia|trip|viaje|lance)"
    rf"|({_BIOMASS}) (index|relativa)|relative biomass|survey index|bt|obs ?i)\d*",
    "catch": rf"(total |annual )?({_CATCH}|peso vivo)\d?|ct|yield|obs ?c(at)?|catchno",
    "biomass": rf"(total |absolute )?({_BIOMASS})",
    "discards": "discards?|descartes?",
    "weight": r"((mean|average|body|total) )?(weight|peso|wt|mbw|obsmb[wm])\d?|body"
    r"|p[teg]|tw|w|wgt",
    "length": r"(mean |total |fork |mid |standard |mantle |carapace )?(lengths?|len)|meanlength"
    r"|midlengths?|[tfs]length|tallas?|longitud|long (total|h)|largo|size|l[thfcem]?|[tfscm]l|ldm"
    r"|lngt\w*|mid ?points?|marcas? de clase|punto medio|clases?|class|bins?|intervalos?|rango",
    "trait": r"ages?|edad|matur\w*|madur\w*|stage|estadio|gonad\w*|gsi|igs|ancho|width|altura",
    "stock": r"stocks?|species|especies?|spp?|recurso|taxon|taxa|asfis species|sci ?name"
    r"|(scientific|common) ?name|nombre (cientifico|comun|especie|principal)"
    r"|(cod\w*|clave) (de )?(especie|sp)",
    "part": r"sex|sexo|gender|fleets?$|(tipo (de )?)?flotas?$|gears?|artes?|sector|vessel|barcos?"
    r"|buques?|embarcacion|boat",
    "place": r"areas?|zonas?|zones?|region|ports?|puertos?|caletas?|country|pais|site|sitio"
    r"|localidad|location|estado|state|entidad|fao major|provincia",
    "sample": "(sample|muestra)$",
    "identifier": rf"(({_NUMBER}|id|cod\w*) (de |del |of )?)?({_EVENT})( ({_NUMBER}|id))?$|id"
    r"|\w+ id$|cod|codigo|code|correlativo|unnamed",
    "count": rf"(counts?|{_NUMBER}|freq\w*|frec\w*|ejemplares|individuos|individuals|ind|cantidad"
    r"|conteo)(?! \d)",
    "total": r"(grand |gran |sub ?)?(total(es|s)?|suma?)|tot$|all$|todos|todas|ambos|both",
    "fleet": r"(fleet|flota) ?\w+|art[ie]sanal|industrial|comm?ercial|recreational|recreativa"
    r"|deportiva|trawl|arrastre|longline|palangre|espinel|cerco|(purse )?seine|gillnet|enmalle"
    r"|riberena|males?|females?|machos?|hembras?|indet\w*|unsexed",
}
# These make a column the description of another: "CPUE CV", "Lower limit".
ASPECTS = {
    "error": r"se|sd|ee|cv|std(ev|dev|err)?[ic]?\d*|desv\w*|sigma|error|(log|ln)(se|sd)|sem"
    r"|var|variance|varianza|(?<= )de$",
    "lower": r"low(er)?|lo|lwr|lc[il]|li|(?<!per )min(im[oa]|imum)?|inf(erior)?|^desde|^from"
    r"|[pq]?(2 5|025)(?= pct|$)|[pq]0?5",
    "upper": r"high|upp(er)?|hi|upr|uc[il]|ls|max(im[oa]|imum)?|sup(erior)?|^hasta|^to$|ci|ic"
    r"|[pq]?(97 5|975)(?= pct|$)|[pq]95",
    "share": r"pct|percent\w*|porcent\w*|prop|proportion|proporcion|acum\w*|cum|cumul\w*"
    r"|frec\w* rel\w*|rel\w* freq\w*|spike\w*",
}
GROUPS = ("stock", "place", "part")
"""The roles of columns that divide a table's rows."""

SUMMARY = re.compile(
    r"(grand |gran |sub ?)?(total(es|s)?|suma?|promedio|media|mean|average)\b(?! length)"
)

# What tells columns of one role apart.
PART_OF_CATCH = re.compile(
    r"\b(nor|sur|south|east|west|centr|zona|zone|area|region|puerto|port|\w\b)"
)
CATCH_IN_NUMBERS = re.compile(r"(no?|num\w*|ind\w*)$")
CATCH_NOT_WEIGHED = re.compile(r"thou|miles$| n$|numer|number")
BARE_NUMBER = re.compile("(n|no|nro|num|number|numero)$")
MIDPOINT = re.compile("marca|mid|punto medio")
# Fork, standard, carapace and mantle lengths give way to the total length.
PARTIAL_LENGTH = re.compile(r"(l[hfcem]|[scm]l|ldm|long h|standard|mantle|carapace)\b")
PARTIAL_WEIGHT = re.compile("gon|evis|higado|liver|gutted")
MEAN_WEIGHT = re.compile(r"\b(mean|average|medio|promedio|individual|body|mbw|obsmbw)")
TRIP = re.compile("trip|viaje|marea|haul|lance|folio")
FLEET = re.compile("fleet|flota|gear|arte|sector")

# Headings that mean more in a sampling sheet or a logbook than they do in a yearly table.
TRAITS = {
    "age": r"ages?|edad",
    "mature": r"matur\w*|madur\w*|stages?|estadios?|fase|estado (de )?(mad|gon)\w*|ems",
    "sex": r"sexo?|gender",
}
TRIP_EFFORT = (
    r"((n|no|num|numero|number) (de |of )?)?(hours|horas|hrs|hooks|anzuelos|days|dias|traps|trampas"
    r"|nasas|hauls|lances|sets|duracion|duration|minutes|minutos)"
)
VESSEL = r"((\w+) (de |del )?)?(vessel|boat|barco|buque|embarcacion|bote|nave|matricula|patron)"


@lru_cache(maxsize=4096)
def plain(cell: Cell) -> str:
    """A heading in lower case without accents or punctuation: "Año (t)" gives "ano t"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.sub("[\x00-\x08]", "", str(cell)[:200]))
    text = unicodedata.normalize("NFKD", text.replace("/", " per ").replace("%", " pct "))
    return " ".join(re.findall(r"[a-z0-9]+", text.casefold().encode("ascii", "ignore").decode()))


@lru_cache(maxsize=4096)
def role_of(heading: Cell) -> str:
    """What a heading is about, with or without a leading "SE of", or ""."""
    words = plain(heading)
    bare = re.sub(rf"^(({'|'.join(ASPECTS.values())}|log|standard|estandar|of|de|la) )+", "", words)
    found = (
        role
        for text in (words, bare)
        for role, pattern in ROLES.items()
        if re.match(rf"(?:{pattern})\b", text)
    )
    return next(found, "")


def aspect_of(heading: Cell) -> str:
    words = plain(heading)
    return next((name for name, text in ASPECTS.items() if re.search(rf"\b({text})\b", words)), "")


def roles_mentioned(text: str) -> set[str]:
    """Which of catch, index and error a title or the name of a file speaks of."""
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    patterns = {
        "catch": _CATCH,
        "index": "cpue|index|indices|indice|survey|rendimiento",
        "error": r"(se|cv|sd|errors?)\b",
        "effort": "effort|esfuerzo",
    }
    return {role for role, pattern in patterns.items() if re.search(rf"\b({pattern})", words)}
