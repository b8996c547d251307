"""The structure file that goes with a source of bonds."""
