"""The benchmarks that run inside QGIS, each in a process of its own."""
