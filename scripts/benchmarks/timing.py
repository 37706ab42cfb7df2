"""How a piece of work is timed, and its memory measured."""

from __future__ import annotations

import re
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from timeit import timeit
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
)

PAIR = {"SOURCE_ELLIPSOID": "TOPEX", "TARGET_ELLIPSOID": "WGS84"}
FIELDS = {"LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h"}


def timed(algorithm: str, parameters: dict[str, Any]) -> float:
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    created = QgsApplication.processingRegistry().createAlgorithmById(algorithm)
    start = time.perf_counter()
    if not created.run(parameters, context, feedback)[1]:
        sys.exit(feedback.textLog())
    return time.perf_counter() - start


def least(rounds: list[tuple[float, float]]) -> dict[str, float]:
    return dict(zip(("ours", "theirs"), map(min, zip(*rounds))))


def command(program: str, *arguments: str) -> float:
    """Its time, less what it takes to start."""
    work, start = (
        timeit(partial(subprocess.check_output, [program, *each]), number=1)
        for each in (arguments, ["--version"])
    )
    return work - start


def with_memory(
    algorithm: str, parameters: dict[str, Any], change: dict[str, str] = PAIR
) -> dict[str, float]:
    def peak() -> float:
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024

    return {"rest": peak(), "seconds": timed(algorithm, {**parameters, **change}), "peak": peak()}
