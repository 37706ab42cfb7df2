"""Ellipsoid Tools. This module imports nothing, so ``core.geodesy`` works without QGIS."""


def classFactory(iface: object) -> object:
    """Create the plugin for QGIS."""
    from .plugin import Plugin

    return Plugin(iface)
