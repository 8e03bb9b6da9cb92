"""Each method's card, by name. For each kind of table, the one to try first stands first."""

from fishlab.analysis.cards import lengths, season, series

CARDS = {card.function.__name__: card for kind in (series, lengths, season) for card in kind.CARDS}
