"""Bonds for MDAnalysis from TPR, GROMACS TOP, CGTOP and bonds files."""

from .errors import FormatError

__all__ = ["FormatError"]
