"""Chemical elements guessed from atom and residue names, with the doubts stated."""

from .result import Concern, Guess, summarize
from .system import guess

__all__ = ["Concern", "Guess", "guess", "summarize"]
