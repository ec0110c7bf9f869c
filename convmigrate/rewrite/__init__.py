"""Bytes and edits: combining, diffing, writing. Knows no language and no model."""
