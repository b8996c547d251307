"""The folder that ``run`` puts on the ``PYTHONPATH`` of child processes."""
