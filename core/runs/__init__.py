"""The vector loop and the raster loop: planning, geometry, counting and the report."""
