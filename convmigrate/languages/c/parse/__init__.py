"""From expanded tokens to typed expressions, and the sites where they are converted."""
