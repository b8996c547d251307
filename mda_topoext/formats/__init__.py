"""File formats, to and from the model. Nothing here imports MDAnalysis."""
