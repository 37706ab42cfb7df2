"""Geoids: the models that PROJ knows, and their grids."""
