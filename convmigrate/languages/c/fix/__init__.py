"""From a site to the text that a person wrote, and the edit that is safe there."""
