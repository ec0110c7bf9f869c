"""Finds the conversions in typed code, and their fixes."""
