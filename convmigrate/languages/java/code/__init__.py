"""Expressions and statements, each tied to its scope."""
