# Files are chosen by name: pre-commit has no file type for AngelScript.
# One process gets all the files, as it runs its own workers and must see a header's includers together.
- id: convmigrate
  name: convmigrate
  description: Report the implicit conversions that a stricter model forbids.
  entry: convmigrate check
  language: python
  files: (?i)\.(c|h|java|as|angelscript|nvgt|py)$
  require_serial: true

- id: convmigrate-fix
  name: convmigrate fix
  description: Write the casts for the implicit conversions that a stricter model forbids.
  entry: convmigrate fix --write
  language: python
  files: (?i)\.(c|h|java|as|angelscript|nvgt|py)$
  require_serial: true
