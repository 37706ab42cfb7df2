"""Make the clone importable as ``ellipsoid_tools``, whatever its folder is called."""

import importlib.util
import sys
from pathlib import Path

from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parents[1]
spec = importlib.util.spec_from_file_location("ellipsoid_tools", ROOT / "__init__.py")
sys.modules["ellipsoid_tools"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["ellipsoid_tools"])

common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=100, derandomize=True, **common)
settings.register_profile("fuzz", max_examples=30_000, derandomize=False, **common)
settings.load_profile("quick")
