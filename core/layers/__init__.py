"""QGIS features, files and rasters to arrays and back. No widgets, and no formulas."""
