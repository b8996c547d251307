"""The run parameters that end a TPR file: a module for each stretch, in order in `record.py`."""
