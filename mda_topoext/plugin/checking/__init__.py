"""The parts of `check_bonds`: measuring, the report, and its picture."""
