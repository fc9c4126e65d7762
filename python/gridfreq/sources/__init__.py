"""Where samples come from: recordings, live input and test signals."""
