"""From paths to findings: discovery, workers, the cache, merging and filters."""
