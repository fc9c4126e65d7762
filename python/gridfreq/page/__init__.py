"""The page of `gridfreq report`."""
