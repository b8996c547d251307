"""All that touches MDAnalysis: parsers, readers, writers and topology attributes."""
