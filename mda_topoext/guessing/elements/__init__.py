"""Chemical elements guessed from atom and residue names, with the doubts stated."""

from .bonding import Bonding
from .force_field import blank_elements
from .masses import weigh
from .result import Concern, Guess, summarize
from .system import guess

__all__ = ["Bonding", "Concern", "Guess", "blank_elements", "guess", "summarize", "weigh"]
