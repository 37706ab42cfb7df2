"""QGIS without a window, for the scripts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qgis.analysis import QgsNativeAlgorithms
from qgis.core import QgsApplication

_kept_alive: list[QgsApplication] = []


def start_qgis() -> None:
    application = QgsApplication([], False)
    application.initQgis()
    QgsApplication.processingRegistry().addProvider(QgsNativeAlgorithms())
    _kept_alive.append(application)


@contextmanager
def qgis_with_plugin() -> Iterator[None]:
    from ..plugin import Plugin

    start_qgis()
    plugin = Plugin(None)
    plugin.initProcessing()
    yield
    plugin.unload()
