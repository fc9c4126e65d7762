"""Input that arrives as it happens."""
