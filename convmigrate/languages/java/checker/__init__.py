"""The types of expressions: constants, overloads and inference."""
