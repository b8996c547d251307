"""What coordinates say about bonds, and bonds about coordinates: arrays in, arrays out."""
