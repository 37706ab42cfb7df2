"""Make the clone importable as ``ellipsoid_tools``, whatever its folder is called."""

import gc
import importlib.util
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt import sip

ROOT = Path(__file__).resolve().parents[1]
spec = importlib.util.spec_from_file_location("ellipsoid_tools", ROOT / "__init__.py")
sys.modules["ellipsoid_tools"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["ellipsoid_tools"])

common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=100, derandomize=True, **common)
settings.register_profile("fuzz", max_examples=30_000, derandomize=False, **common)
if not any(argument.startswith("--hypothesis-profile") for argument in sys.argv):
    settings.load_profile("quick")


@pytest.fixture(scope="session")
def loaded(qgis_app, qgis_processing):
    """The plugin, loaded as qgis_process loads it."""
    plugin = sys.modules["ellipsoid_tools"].classFactory(None)
    plugin.initProcessing()
    yield plugin
    plugin.unload()
    # QGIS never frees the traceback of a failed run, and a layer that outlives QGIS crashes it.
    gc.collect()
    for layer in [each for each in gc.get_objects() if issubclass(type(each), QgsMapLayer)]:
        if not sip.isdeleted(layer) and sip.ispyowned(layer):
            sip.delete(layer)


@pytest.fixture
def plugin(loaded):
    """The loaded plugin, and an empty project afterwards."""
    yield loaded
    QgsProject.instance().clear()


@pytest.fixture
def profile(tmp_path, monkeypatch):
    """The profile's folder for grids, and no other grid than EGM96."""
    folder = tmp_path / "proj"
    folder.mkdir()
    monkeypatch.setattr("ellipsoid_tools.core.references.geoids.models.own_folder", lambda: folder)
    return folder
