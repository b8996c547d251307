"""Speed and memory beside stock MDAnalysis and other readers. Run with ``make bench``."""
