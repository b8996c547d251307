"""One topology file as a document that can be edited without disturbing the rest of it."""

from .file import ITP

__all__ = ["ITP"]
