"""From a file to its expanded tokens, each of which knows where it came from."""
