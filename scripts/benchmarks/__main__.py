"""Run one benchmark, given as module.function and its arguments, and print one line of JSON."""

from __future__ import annotations

import json
import sys
import time
from importlib import import_module

from ..headless import qgis_with_plugin, start_qgis


def load() -> dict[str, float]:
    start_qgis()
    start = time.perf_counter()
    from ...plugin import Plugin

    plugin = Plugin(None)
    plugin.initProcessing()
    seconds = time.perf_counter() - start
    plugin.unload()
    return {"seconds": seconds}


if __name__ == "__main__":
    name, *arguments = sys.argv[1:]
    if name == "load":
        print(json.dumps(load()), flush=True)
    else:
        module, function = name.split(".")
        with qgis_with_plugin():
            work = getattr(import_module(f"{__package__}.{module}"), function)
            print(json.dumps(work(*arguments)), flush=True)
