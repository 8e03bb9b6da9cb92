"""What headings say, in English, Spanish and Portuguese, and in the layouts of other programs."""

import re
import unicodedata
from functools import lru_cache

from fishlab.io.parsing.grid import Cell

_CATCH = "catch(es)?|landings?|captur[ae]s?|desembarques?|desembarcos?|descargas?"
_BIOMASS = "biomass|biomass?a"
_NUMBER = "n|no|nro|num|numbers?|numero"
_EVENT = (
    "trips?|viajes?|mareas?|hauls?|lances?|sets?|tows?|muestras?|muestreos?|samples?|stations?"
    "|estacion|folio|registro|record|orden|fila|row|ejemplar|individuo|specimen|transect[o]?"
    "|viage(m|ns)|amostras?|estacao|exemplar"
)
EFFORT_UNIT = (
    r"effort|esfuerzo|esforco|units?|unidade?|h|hrs?|hours?|horas?|days?|dias?|trips?|viajes?"
    r"|viagem|mareas?|hauls?|lances?|sets?|tows?|hooks?|anzuelos?|anzo(l|is)|traps?|trampas?|nasas?"
    r"|boats?|barcos?|divers?|buzos?|fisher\w*|pescador\w*|km\w*|ha"
)
SPECIES = (
    r"species|especies?|spp?|taxon|taxa|(sci|scientific|common|latin|vernacular) ?name"
    r"|nom(br)?e (cientifico|comu[nm]|vulgar|popular|vernaculo)|cod\w* (fao|esp)"
    r"|(fao|3a|asfis) code"
)
# Columns that name species, but not the one that was caught or measured.
NOT_THE_STOCK = r"target|objetivo|alvo|bait|carnada|cebo|isca|pesqueria|fishery|metier|prey|presa"

# The first pattern that matches the start of a heading gives its role.
ROLES = {
    "advice": r"(total |annual |agreed )?(tac|cu?otas?|quotas?|cba|ctp|cgac|acl|advice)",
    "other": r"(mean|average|avg|modal) (length|size) (at|above)|talla (media|promedio)|catch at"
    r"|(average|mean) catch|year class|price|precio|valor|value usd|revenue|preco"
    r"|temp|temperat\w*|sst|tsm|depth|prof(undidade?)?|hora|hour|nsamps?|input n|recruit\w*"
    r"|reclut\w*|ssb|embarcaciones|boats|vessels|embarcacoes",
    "position": "lat|latitud|latitude|lon|longitude",
    "year": r"years?|yr|yy+|anos?|anios?|anho|agno|ao|a o|aao|time ?[cie]\d*|fishing year",
    "season": "temporada|season|[sz]afra",
    "date": r"(\w+ )?(dates?|fechas?)|data( d[aeo] \w+)?$",
    "month": "months?|mes",
    "week": "weeks?|semanas?",
    "effort": r"(fishing )?(effort|esfuerzo|esforco)\d?|nships|dias (efectivos|de pesca|de mar)"
    rf"|obs ?e(ff)?\d*|(fishing|boat) days|days (fished|at sea)"
    rf"|({_NUMBER}) (de |of )?(viajes|trips|viagens)",
    "day": "days?|dia",
    "quarter": "quarter|trimestre|semestre|seas",
    "step": "(time )?steps?|paso|periodo?|time$|time start",
    "index": r"(index|indice|ndice|cpue[a-z]?|\w+ cpue|lpue|rendimi?entos?|(relative )?abundance"
    r"|abundancia|catch rates?|ta[sx]a de captura"
    rf"|({_BIOMASS}) (index|relativa)|relative biomass|survey index|bt|obs ?i)\d*",
    "catch": rf"(total |annual )?({_CATCH}|peso vivo)\d?|ct|yield|obs ?c(at)?|catchno",
    "biomass": rf"(total |absolute )?({_BIOMASS})",
    "discards": r"discards?|descartes?|rejeic\w+",
    "weight": r"((mean|average|body|total) )?(weight|peso|wt|mbw|obsmb[wm])\d?|body"
    r"|p[teg]|tw|w|wgt",
    "length": r"(mean |total |fork |mid |standard |mantle |carapace )?(lengths?|len)|meanlength"
    r"|midlengths?|[tfs]length|tallas?|longitud|long (total|h)|largo|size|l[thfcem]?|[tfscm]l|ldm"
    r"|lngt\w*|mid ?points?|marcas? de clase|punto medio|clases?|class|bins?|intervalos?|rango"
    r"|comprimentos?|compr?|c[tfpz] [cm]m|tamanho|ponto medio|classe",
    "trait": r"ages?|edad|idade|matur\w*|madur\w*|stage|estadio|gonad\w*|gsi|igs|ancho"
    r"|width|altura",
    "stock": rf"stocks?|{SPECIES}|recurso|estoque|asfis species|nombre (especie|principal)"
    r"|(cod\w*|clave) (de )?(especie|sp)",
    "part": r"sex|sexo|gender|fleets?$|(tipo (de )?)?f[lr]otas?$|gears?|artes?|sector"
    r"|vessel|barcos?|buques?|embarcacion|boat|embarcacao|navio|petrecho",
    "place": r"areas?|zonas?|zones?|region|ports?|puertos?|caletas?|country|pais|site|sitio"
    r"|localidad|location|estado|state|entidad|fao major|provincia|regiao|portos?"
    r"|localidade|sub ?(area|zona|division)|division|estrato",
    "sample": "(sample|muestra|amostra)$",
    "identifier": rf"(({_NUMBER}|id|cod\w*) (de |del |of )?)?({_EVENT})( ({_NUMBER}|id))?$|id"
    r"|\w+ id$|cod|codigo|code|correlativo|unnamed",
    "count": rf"(counts?|{_NUMBER}|freq\w*|frec\w*|ejemplares|individuos|individuals|ind|cantidad"
    r"|conteo|contagem|quantidade|exemplares)(?! \d)",
    "total": r"(grand |gran |sub ?)?(total(es|s)?|totais|suma?|soma)|tot$|all$|todos"
    r"|todas|amb[ao]s|both",
    "fleet": r"(fleet|f[lr]ota) ?\w+|art[ie]sanal|industrial|comm?ercial|recreational|recreativa"
    r"|deportiva|trawl|arrastre|longline|palangre|espinel|cerco|(purse )?seine|gillnet|enmalle"
    r"|riberena|males?|females?|machos?|hembras?|indet\w*|unsexed|femeas?|arrasto|emalhe|espinhel",
}
_STARTS = {role: re.compile(rf"(?:{pattern})\b") for role, pattern in ROLES.items()}
LIMIT = (
    r"permiss?i[bv]\w+|permit\w+|admiss?i[bv]\w+|aut?h?ori[sz](ed|ad[ao]s?)|asignad[ao]s?"
    r"|recomm?end\w+|ac[ec]\w+ble|aceitavel|allow\w+|advi[cs]ed?|limite?s?|tope|techo|ceiling"
)
# Further words can make a heading that of another thing: its role, those words, and the new role.
QUALIFIERS = [
    (("catch",), rf"{LIMIT}|(?<=^catch )(quota|tac|cap)", "advice"),
    (("", "total"), rf"({LIMIT}|cupo)( \w+)? ({_CATCH})", "advice"),
    (("catch",), rf"(per|por) (\d+ )?({EFFORT_UNIT})", "index"),
    (("catch",), r"discard\w*|descart\w+|rejei\w+|released|devuelt[ao]s?", "discards"),
    (("catch",), r"(values?|valor)(?!.* (t|kg|ton\w*)\b)", "other"),
    (("catch",), r"by ?catch|incidental|acompan\w+|share|cuota parte", "other"),
    (("effort", "biomass"), rf"{LIMIT}|target|objetivo|virgin\w*|unfished", "other"),
    (("effort",), r"(en|in|no) (puerto|porto?)|veda|defeso|muestreo|sampling|amostragem", "other"),
    (
        ("catch", "index", "effort", "biomass"),
        r"prices?|precios?|precos?|usd|eur|euros|pesos|reais|[bf]?msy|rms|residual\w*|anomal\w+"
        r"|forecast|pronost\w+|pro[jy]ec?t(ed|ion|ad[ao])|cpue (target|objetivo)",
        "other",
    ),
    (
        ("index",),
        r"nin[oa]|enso|enos|oni|soi|mei|pdo|nao$|amo|icen|oscil\w+|upwelling|(res)?surgencia"
        r"|afloramiento|temp|temperat\w+|sst|tsm|clima\w*|ambiental|environ\w+|ch?loro\w+|gonad\w+",
        "other",
    ),
    (("year", "date"), r"nacimiento|nascimento|birth|cohorte?|construc\w+|built", "other"),
    (
        ("length", "weight"),
        r"vessel|boat|barco|buque|embarcac\w+|nets?|(de|la) red|rede|mesh|mal[lh]a|hooks?"
        r"|anzuelos?|otolit\w+|legal|matur\w+|madurez",
        "other",
    ),
]
# These make a column the description of another: "CPUE CV", "Lower limit".
ASPECTS = {
    "error": r"se|sd|ee|cv|std(ev|dev|err)?[ic]?\d*|desv\w*|sigma|error|(log|ln)(se|sd)|sem"
    r"|var|variance|varianza|(?<= )de$",
    "lower": r"low(er)?|lo|lwr|lc[il]|li|(?<!per )min(im[oa]|imum)?|inf(erior)?|^desde|^from"
    r"|[pq]?(2 5|025)(?= pct|$)|[pq]0?5",
    "upper": r"high|upp(er)?|hi|upr|uc[il]|ls|max(im[oa]|imum)?|sup(erior)?|^hasta|^to$|ci|ic"
    r"|[pq]?(97 5|975)(?= pct|$)|[pq]95",
    "share": r"pct|p[eo]rcent\w*|prop|proportion|proporc(ion|ao)|acum\w*|cum|cumul\w*"
    r"|frec\w* rel\w*|rel\w* freq\w*|spike\w*",
}
GROUPS = ("stock", "place", "part")
"""The roles of columns that divide a table's rows."""

TIMES = ("year", "season", "date", "month", "week", "day", "quarter", "step")

# The labels of rows and columns that may sum up others, by what they would hold.
SUMMARIES = {
    "share": r"^pct|^\D*pct$|p[eo]rcent\w*|proporcion|proportion",
    "mean": r"promedios?|prom|medi[ao]s?|means?|averages?|avg",
    "sum": r"(sub)?total(es|s)?|totais|^tot|suma?|soma|sumatoria|^acumulado",
    "other": r"median[ao]?|mod[ae]|m(in|ax)(im[oa]|imum)?|desv\w*|std\w*|deviation|varian[cz]\w+"
    r"|^(n|sd|de|ee|se|cv|count|recuento|cuenta)$|^n(o|ro|umero|umber)? (de|of) \w+$",
}
# Those that can be nothing else. "Media" may be a tide, and "N" a zone.
SURE_SUMMARY = re.compile(
    r"(\d{4} |grand? |sub ?)?(total(es|s)?|totais|suma?|soma|promedio|avg|pct|p[eo]rcent\w*)\b"
    r"(?! length)"
)
SCALE = r"(alt[ao]|ba(j|ix)[ao]|high|low|good|poor|buen[ao]|mal[ao]|grande|pequen[ao]|chic[ao])\b"
# The catch only where no column is headed as such: elsewhere they may be farmed.
HARVEST = r"cosecha|harvest|produccion|producao|production|extraccion"

# What tells columns of one role apart.
PART_OF_CATCH = re.compile(
    r"\b(nor|sur|south|east|west|centr|zona|zone|area|region|puerto|port|\w\b)"
)
CATCH_IN_NUMBERS = re.compile(r"(no?|num\w*|ind\w*)$")
CATCH_NOT_WEIGHED = re.compile(r"thou|miles$| n$|numer|number")
CAUGHT = re.compile(r" (caught|capturad[ao]s)$")
BARE_NUMBER = re.compile("(n|no|nro|num|number|numero)$")
ONE_FISH = ("fish", "pez", "peixe")
MIDPOINT = re.compile("marca|mid|p[uo]nto medio")
# Fork, standard, carapace and mantle lengths give way to the total length.
PARTIAL_LENGTH = re.compile(r"(l[hfcem]|[scm]l|ldm|long h|standard|mantle|carapace)\b")
PARTIAL_WEIGHT = re.compile("gon|evis|higado|liver|gutted")
MEAN_WEIGHT = re.compile(r"\b(mean|average|medio|promedio|individual|body|mbw|obsmbw)")
CATCH_RATE = rf"\b([cl]pue|{_CATCH}|rendimi?ento)"
PER_ROW = re.compile(
    r"(?i)^(ca[tp]|land|desemb).*[(\[].*/ ?(day|d[ií]a|trip|via[jg]e|haul|lance|set)"
)
TRIP = re.compile("trip|viaje|viagem|marea|haul|lance|folio")
FLEET = re.compile("fleet|f[lr]ota|gear|arte|sector")

# Headings that mean more in a sampling sheet or a logbook than they do in a yearly table.
TRAITS = {
    "age": r"ages?|edad|idade",
    "mature": r"matur\w*|madur\w*|stages?|estadios?|fase|estado (de )?(mad|gon)\w*|ems",
    "sex": r"sexo?|gender",
}
TRIP_EFFORT = (
    r"((n|no|num|numero|number) (de |of )?)?(hours|horas|hrs|hooks|anzuelos|days|dias|traps|trampas"
    r"|nasas|hauls|lances|sets|duracion|duration|minutes|minutos|anzois|duracao"
    r"|ti?empo (de )?(pesca|arrastre|calado|reposo)|(fishing|soak|tow) time)"
)
VESSEL = (
    r"((\w+) (de |del )?)?(vessel|boat|barco|buque|embarcac\w+|bote|nave|navio|matricula|patron)"
)

_ACCENTED = (
    "año años índice región día días número código área país estación embarcación duración máximo "
    "mínimo límite estándar científico común ribereña sí mês espécie espécies esforço região média "
    "estádio maturação embarcação abundância frequência biológica período não"
)
# An encoding may be guessed wrongly, and a heading must be known all the same.
# By the word without its accents: that word with any sign or two in the place of each.
_GARBLED = {
    unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode(): re.compile(
        rf"(?<![a-z]){re.sub('[^a-z]', '[^ -~]{1,2}', word)}(?![a-z])", re.IGNORECASE
    )
    for word in _ACCENTED.split()
}
_SIGNS = str.maketrans(
    {"/": " per ", "%": " pct ", "$": " usd ", "€": " eur ", "Σ": "sum ", "∑": "sum "}
)


@lru_cache(maxsize=4096)
def plain(cell: Cell) -> str:
    """A heading in lower case without accents or punctuation: "Año (t)" gives "ano t"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.sub("[\x00-\x08]", "", str(cell)[:200]))
    for word, garbled in () if text.isascii() else _GARBLED.items():
        text = garbled.sub(word, text)
    text = unicodedata.normalize("NFKD", text.translate(_SIGNS))
    return " ".join(re.findall(r"[a-z0-9]+", text.casefold().encode("ascii", "ignore").decode()))


def last_part(heading: Cell) -> str:
    """The end of a path, as forms export their headings: "Sheet > Fish > Length"."""
    return re.split(r"[>»|](?=\s*[^\W\d])", str(heading))[-1]


@lru_cache(maxsize=4096)
def role_of(heading: Cell) -> str:
    """What a heading is about, with or without a leading "SE of", or ""."""
    words = plain(last_part(heading))
    bare = re.sub(rf"^(({'|'.join(ASPECTS.values())}|log|standard|estandar|of|de|la) )+", "", words)
    found = (role for text in (words, bare) for role, start in _STARTS.items() if start.match(text))
    return qualified(next(found, ""), words)


def qualified(role: str, words: str) -> str:
    """The role of a heading that starts as one of ``role``, once all its words are read."""
    found = (
        new
        for roles, text, new in QUALIFIERS
        if role in roles and re.search(rf"\b({text})\b", words)
    )
    # The lower limit of an interval keeps the role of what it describes.
    return role if re.search(r"\b(lower|upper|inferior|superior)\b", words) else next(found, role)


def aspect_of(heading: Cell) -> str:
    words = re.sub(r"^(dura|effort|esf|tiempo|tempo|time|tow|soak).* min$", "", plain(heading))
    return next((name for name, text in ASPECTS.items() if re.search(rf"\b({text})\b", words)), "")


def roles_mentioned(text: str) -> set[str]:
    """Which of catch, index and error a title or the name of a file speaks of."""
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    patterns = {
        "catch": _CATCH,
        "index": "cpue|index|indices|indice|survey|rendimiento",
        "error": r"(se|cv|sd|errors?)\b",
        "effort": "effort|esfuerzo|esforco",
    }
    return {role for role, pattern in patterns.items() if re.search(rf"\b({pattern})", words)}
