"""The traffic-light table of the length-based indicators."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

import pandas as pd

from fishlab.language import tr

LABELS = {
    "lc_lmat": "Lc/Lmat",
    "l25_lmat": "L25/Lmat",
    "lmax5_linf": "Lmax5/Linf",
    "pmega": "Pmega",
    "lmean_lopt": "Lmean/Lopt",
    "lmean_lfem": "Lmean/LF=M",
}
MOST_ROWS = 200


@dataclass(frozen=True, repr=False, eq=False)
class TrafficLights:
    ratios: pd.DataFrame
    references: Mapping[str, float]

    @property
    def lights(self) -> pd.DataFrame:
        ratios, levels = self.ratios.round(2), pd.Series(self.references)
        met = (ratios > levels).assign(lmean_lfem=ratios["lmean_lfem"] >= levels["lmean_lfem"])
        return met.astype("boolean").mask(ratios.isna())

    def _cells(self, name: str) -> list[str]:
        pairs = zip(self.ratios[name][:MOST_ROWS], self.lights[name], strict=False)
        return ["–" if met is pd.NA else f"{'✓' if met else '✗'} {v:.2f}" for v, met in pairs]

    def _heading(self, name: str) -> str:
        return f"{LABELS[name]} {'≥' if name == 'lmean_lfem' else '>'} {self.references[name]:g}"

    def __repr__(self) -> str:
        cells = {self._heading(name): self._cells(name) for name in self.references}
        return pd.DataFrame(cells, self.ratios.index[:MOST_ROWS]).to_string()

    def _repr_html_(self) -> str:
        shade = {"✓": "#BFE8DA", "✗": "#F6CDB2", "–": "#FFFFFF"}
        aims = [
            (2, tr("Immature fish")),
            (2, tr("Large fish")),
            (1, tr("Optimal yield")),
            (1, tr("MSY")),
        ]
        rows = [
            "<th></th>"
            + "".join(f'<th colspan="{n}" style="text-align:center">{aim}</th>' for n, aim in aims),
            "<th></th>" + "".join(f"<th>{escape(self._heading(n))}</th>" for n in self.references),
        ]
        for sample, *cells in zip(
            self.ratios.index, *map(self._cells, self.references), strict=False
        ):
            body = "".join(
                f'<td style="background:{shade[c[0]]};color:#222">{c}</td>' for c in cells
            )
            rows.append(f"<th>{escape(str(sample))}</th>{body}")
        if len(self.ratios) > MOST_ROWS:
            rows.append("<th>…</th>")
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
