"""A card: all that *Assess my stock* knows of a method."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import pandas as pd

from fishlab.quantities import Quantity

Settings = dict[str, Any]
Captioned = Mapping[Callable[..., Any], str]


class Reference(NamedTuple):
    """A work that a report cites."""

    authors: str
    year: int
    title: str
    place: str = ""
    language: str = "en"


@dataclass(frozen=True)
class Field:
    """One input of the form. Cards that share a field share what was typed in it.

    Attributes
    ----------
    name, label : str
    kind : str
        A "menu" of ``options``; a box for a "number", a "pair" or a "list"; or a "tick", which
        stands for the settings in ``options``, or else for its name being True.
    hint : str
        What an empty box shows, or a menu's first choice. A box without a hint is required.
    argument : str
        Of the method, where that is not ``name``.
    unless : str
        The field that replaces this one once it is filled in.
    """

    name: str
    label: str
    kind: Literal["menu", "number", "pair", "list", "tick"] = "number"
    hint: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    argument: str = ""
    unless: str = ""


@dataclass(frozen=True)
class Card:
    """``function(data, **settings)`` returns an `Assessment`, which answers for all the rest.

    Attributes
    ----------
    function : callable
        Its name is the method's in calls and files.
    name, help : str
    kind : {"series", "lengths", "season"}
        The table that it takes, provided that it ``suits``.
    fields : tuple of Field
    helps : mapping
        What the “?” of each field unfolds, by its name.
    settings : callable
        Completes the settings that the fields gave.
    charts, check_charts : mapping
        Each chart's function, and its caption. It takes the result, and ``units`` if it has that
        argument.
    quantities : mapping of Quantity
        Those of its summary, by code: a family of `fishlab.quantities`, and any of its own.
    terms : mapping
        Words for the settings that have no field, and for the values that are codes.
    not_ranges : tuple of str
        The settings in which two numbers are not a lowest and a highest.
    examples : mapping
        For a bundled table, what goes in each box. Cards that share a box need say it only once.
    in_prose : str
        Its name within a sentence, where that differs.
    uses_index_errors : bool
        Whether it weighs an index by its standard errors, and so suits a standardised one.
    numbers : callable, optional
        From the result to HTML that replaces the summary.
    tests_rules : bool
        Whether its result can be the stock on which rules are tested.
    projects : bool
        Whether its projection can be quoted as a risk, as that of an assumed status cannot.
    plans : bool
        Whether `fishlab.plan` takes its result.
    takes_known : bool
        Whether it takes the answers to `knowledge.QUESTIONS`, and a fit to lengths, as arguments.
    gives_known : bool
        Whether its result can be such a fit.
    beside : str
        The method that gives a second opinion on the same data.
    shares : tuple of str
        The settings that this second opinion is given.
    also : str
        Another kind of table that it can fit as well, as the argument of that name.
    account : str
        How it works and what it assumes, for the methods of a report.
    references : tuple of Reference
    trend : callable, optional
        From the result to a quantity through time, named by its code.
    """

    function: Callable[..., Any]
    name: str
    help: str
    kind: str
    fields: tuple[Field, ...] = ()
    suits: Callable[[pd.DataFrame], bool] = lambda data: True
    settings: Callable[[Settings], Settings] = dict
    charts: Captioned = field(default_factory=dict)
    check_charts: Captioned = field(default_factory=dict)
    helps: Mapping[str, str] = field(default_factory=dict)
    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    not_ranges: tuple[str, ...] = ()
    examples: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    in_prose: str = ""
    uses_index_errors: bool = False
    numbers: Callable[[Any], str] | None = None
    tests_rules: bool = False
    beside: str = ""
    shares: tuple[str, ...] = ()
    also: str = ""
    terms: Mapping[str, str] = field(default_factory=dict)
    account: str = ""
    references: tuple[Reference, ...] = ()
    trend: Callable[[Any], pd.Series] | None = None
    projects: bool = False
    plans: bool = False
    takes_known: bool = False
    gives_known: bool = False
