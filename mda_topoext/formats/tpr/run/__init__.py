"""The run parameters that end a TPR file: a module for each stretch, in order in `record.py`."""

from .settings import run_settings

__all__ = ["run_settings"]
