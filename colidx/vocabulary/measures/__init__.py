"""The built-in measures. Each is one function under a `@measure` that says all about it."""

from colidx.vocabulary.measures import income, liquidity, risk, size
from colidx.vocabulary.measures.family import FAMILIES

__all__ = ["FAMILIES", "income", "liquidity", "risk", "size"]  # importing them declares them
