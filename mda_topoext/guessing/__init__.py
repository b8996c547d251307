"""What files leave out, guessed with the doubts stated: arrays in, arrays out."""
