"""A station's live page, its JSON and its metrics."""
