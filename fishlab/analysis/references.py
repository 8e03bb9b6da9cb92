"""The works that a report cites."""

from collections.abc import Iterable
from html import escape
from typing import NamedTuple

from fishlab.language import get_language


class Reference(NamedTuple):
    authors: str
    year: int
    title: str
    place: str = ""
    language: str = "en"

    def cited(self) -> str:
        return f"{self.authors} {self.year}"

    def html(self) -> str:
        """A title cannot be translated, so in Spanish an English one is left to its journal."""
        title = f"{self.title}." if self.language in ("es", get_language()) else ""
        place = self.place and f"<i>{escape(self.place)}</i>."
        return f"{escape(self.authors)} ({self.year}). {escape(title)} {place}"


def listed(references: Iterable[Reference]) -> str:
    items = "".join(f"<li>{each.html()}</li>" for each in sorted(set(references)))
    return f'<ul class="references">{items}</ul>'


CANALES_2021 = Reference(
    "Canales et al.",
    2021,
    "Can a length-based pseudo-cohort analysis (LBPA) using multiple catch length-frequencies "
    "provide insight into population status in data-poor situations",
    "Fish. Res. 234",
)
CANALES_2025 = Reference(
    "Canales & Curiel",
    2025,
    "Evaluación poblacional y de estrategias de manejo del pulpo del norte de Chile",
    language="es",
)
CARVALHO_2021 = Reference(
    "Carvalho et al.",
    2021,
    "A cookbook for using model diagnostics in integrated stock assessments",
    "Fish. Res. 240",
)
CUBILLOS_2020 = Reference(
    "Cubillos et al.",
    2020,
    "Desarrollo de las estrategias de manejo en la pesquería de reineta",
    "FIPA 2018-25",
    "es",
)
FROESE_2017 = Reference(
    "Froese et al.",
    2017,
    "Estimating fisheries reference points from catch and resilience",
    "Fish Fish. 18: 506–526",
)
FROESE_2018 = Reference(
    "Froese et al.",
    2018,
    "A new approach for estimating stock status from length frequency data",
    "ICES J. Mar. Sci. 75: 2004–2015",
)
HORDYK_2016 = Reference(
    "Hordyk et al.",
    2016,
    "A simple length-structured model based on life history ratios and incorporating "
    "size-dependent selectivity",
    "Can. J. Fish. Aquat. Sci. 73: 1787–1799",
)
ICES_2015 = Reference(
    "ICES",
    2015,
    "Report of the Fifth Workshop on the Development of Quantitative Assessment Methodologies "
    "based on Life-history Traits, Exploitation Characteristics and other Relevant Parameters "
    "for Data-limited Stocks",
    "WKLIFE V, ICES CM 2015/ACOM:56",
)
ROA_URETA_2023 = Reference(
    "Roa-Ureta",
    2023,
    "Manual de uso de software: evaluación del stock de pulpos en Yucatán",
    language="es",
)
WINKER_2018 = Reference(
    "Winker et al.",
    2018,
    "JABBA: Just Another Bayesian Biomass Assessment",
    "Fish. Res. 204: 275–288",
)
