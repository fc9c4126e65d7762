"""Reports as an IEEE C37.118.2 stream."""
