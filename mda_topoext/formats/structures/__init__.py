"""What the GRO, PDB and PQR readers share: text in columns, frames, and overflowing numbers."""
