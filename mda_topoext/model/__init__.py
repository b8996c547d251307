"""A system in plain NumPy: its molecule types, their tiling, and its bond graph."""
