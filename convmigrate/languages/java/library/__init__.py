"""Class files, and the places that hold them: jars, folders and JDKs."""
