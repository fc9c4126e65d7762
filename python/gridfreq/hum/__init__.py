"""The grid's frequency from faint hum, and when a recording was made. No GNU Radio."""
