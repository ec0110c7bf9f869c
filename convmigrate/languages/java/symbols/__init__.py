"""Types, classes and names, from source and from class files alike."""
