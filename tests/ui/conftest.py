import gc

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
