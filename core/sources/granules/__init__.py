"""The agencies' HDF5 and netCDF files of altimetry, read through GDAL alone."""
