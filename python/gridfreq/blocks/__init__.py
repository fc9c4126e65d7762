"""GNU Radio blocks by role."""
