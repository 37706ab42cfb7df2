"""Everything that needs no widget: the geodesy, and the layers that feed it."""
