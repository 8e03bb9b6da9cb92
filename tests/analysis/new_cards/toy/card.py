from fishlab import charts
from fishlab.analysis.card import Card, Field, Reference
from fishlab.language import tr
from fishlab.quantities import Quantity

from .fit import toy

TOY = Card(
    toy,
    tr("Toy"),
    tr("Compares the last years of the index with the first."),
    "series",
    fields=(Field("window", tr("Years to average"), argument="years"),),
    helps={"window": tr("More smooth more.")},
    suits=lambda data: "index" in data,
    charts={lambda fit, units: charts.series(fit.series, units): tr("The years compared.")},
    quantities={
        "ratio": Quantity(tr("Index now over then"), tr("Below 1, it fell."), better="high"),
        # The same code is the carrying capacity of other methods.
        "k": Quantity(tr("Index at first"), tr("The mean of the first years."), "cpue"),
    },
    examples={"pulpo/iquique": {"window": "4"}},
    references=(Reference("Nadie", 2020, "Un juguete", language="es"),),
)
