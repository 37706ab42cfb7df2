"""QGIS, Qt, GDAL and PROJ made even: versions, errors, CRSs, grids and layers' metadata."""
