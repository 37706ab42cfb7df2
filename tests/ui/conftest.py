import gc
import sys

import pytest
from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import QEvent


@pytest.fixture
def desktop(plugin, qgis_iface):
    """The plugin as the desktop loads it. Afterwards it is unloaded and loaded again."""
    QgsSettings().remove("ellipsoid_tools")
    plugin.unload()
    plugin.__init__(qgis_iface)
    plugin.initGui()
    yield plugin
    plugin.unload()
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    plugin.initProcessing()


@pytest.fixture
def processing_iface(desktop, qgis_iface, monkeypatch):
    """Processing's dialogs take their iface at import, and want more of it than pytest-qgis has."""
    monkeypatch.setattr(qgis_iface, "browserModel", lambda: None, raising=False)
    for name, module in sys.modules.items():
        if name.startswith("processing.") and getattr(module, "iface", True) is None:
            monkeypatch.setattr(module, "iface", qgis_iface)
