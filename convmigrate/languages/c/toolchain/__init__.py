"""How a file is built: its flags, its data model and the compiler."""
