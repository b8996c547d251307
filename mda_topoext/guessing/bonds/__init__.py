"""Bonds guessed from names and coordinates, with the doubts stated."""

from .doubts import summarize
from .space import Frame
from .structure import Structure
from .system import guess

__all__ = ["Frame", "Structure", "guess", "summarize"]
