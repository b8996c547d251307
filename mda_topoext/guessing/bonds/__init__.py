"""Bonds guessed from names and coordinates, with the doubts stated."""

from .doubts import summarize
from .naming import Naming
from .space import Frame
from .system import guess

__all__ = ["Frame", "Naming", "guess", "summarize"]
