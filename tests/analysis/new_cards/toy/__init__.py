"""A whole method in one folder: its function and result, its card and its Spanish."""

from .card import TOY

CARDS = [TOY]
