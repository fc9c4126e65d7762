"""COMTRADE (IEEE C37.111) of 1991, 1999 and 2013, as recorders really write it."""
