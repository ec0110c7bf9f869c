"""Find the implicit conversions that a stricter model forbids, and write the casts."""
