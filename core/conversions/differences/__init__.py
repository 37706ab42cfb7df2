"""The difference of two heights: points minus a DEM, and what crossovers share with that."""
