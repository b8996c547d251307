"""One module for each format that is registered with MDAnalysis."""
