"""Bytes in and out, text decoding, and size limits."""
