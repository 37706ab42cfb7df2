"""The user's creation options for a GeoTIFF, tried on a small one before the real one is begun."""

from __future__ import annotations

import re
import uuid
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from osgeo import gdal

from ...host.errors import RunError
from ...host.gdal_calls import calling_gdal
from ...host.wording import Findings, length, tr

DATA_TYPES = {"Float64": gdal.GDT_Float64, "Float32": gdal.GDT_Float32}
_USUAL = {"TILED": "YES", "BIGTIFF": "IF_SAFER", "SPARSE_OK": "YES"}
_TRIAL_SIDE = 64


class RasterEncoding(NamedTuple):
    """How the cells are stored: one of ``DATA_TYPES``, and the options that the user gave."""

    data_type: str
    options: Sequence[str]

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(self.data_type.lower())

    @property
    def all_options(self) -> list[str]:
        given = {option.partition("=")[0].upper() for option in self.options}
        usual = [f"{name}={value}" for name, value in _USUAL.items() if name not in given]
        return [*self.options, *usual]

    def without(self, option: str) -> RasterEncoding:
        return self._replace(options=[other for other in self.options if other != option])


class _Trial(NamedTuple):
    """What GDAL objected to, and the most by which a value came back changed."""

    complaint: str
    loss: float = 0


def checked_encoding(data_type: str, text: str, findings: Findings) -> RasterEncoding:
    """An option that GDAL refuses raises ``RunError``, and one that loses digits is warned of."""
    encoding = RasterEncoding(
        data_type, re.sub(r"(?<!\s)\s*=\s*", "=", text).replace("|", " ").split()
    )
    if not encoding.options:
        return encoding
    trial = _tried(encoding)
    if trial.complaint:
        raise RunError(
            tr("GDAL refuses {0} in [CREATION_OPTIONS]: {1}. Correct it, or leave it out.").format(
                _culprits(encoding), trial.complaint.rstrip(". ")
            )
        )
    if trial.loss:
        findings.warn(
            tr(
                "{0} in [CREATION_OPTIONS] is lossy: in a trial, it changed heights by up to "
                "{1}. COMPRESS=DEFLATE with PREDICTOR=3 loses nothing."
            ).format(_culprits(encoding), length(trial.loss, 2))
        )
    return encoding


def _culprits(encoding: RasterEncoding) -> str:
    """Those without which all is well; else those that fail alone; else all."""
    sound = _Trial("")
    options = encoding.options
    needed = [option for option in options if _tried(encoding.without(option)) == sound]
    alone = [option for option in options if _tried(encoding._replace(options=[option])) != sound]
    return tr(" with ").join(needed or alone or options)


def _tried(encoding: RasterEncoding) -> _Trial:
    if malformed := [option for option in encoding.options if not re.fullmatch(r"\w+=.+", option)]:
        return _Trial(tr("{0} is not of the form NAME=VALUE").format(malformed[0]))
    heights = np.random.default_rng(0).uniform(0, 4000, _TRIAL_SIDE**2).astype(encoding.dtype)
    folder = f"/vsimem/{uuid.uuid4().hex}"
    try:
        with calling_gdal() as complaints:
            stored = _written_and_read(f"{folder}/trial.tif", heights, encoding)
            objections = [*complaints.warnings, *complaints.errors]
    except RunError as error:
        return _Trial(str(error))
    finally:
        for name in gdal.ReadDir(folder) or ():
            gdal.Unlink(f"{folder}/{name}")
    if objections or stored is None:
        complaint = next(iter(objections), tr("the file cannot be read again"))
        return _Trial(complaint.replace(f"{folder}/", "").removeprefix("trial.tif: "))
    return _Trial("", float(np.abs(stored - heights).max()))


def _written_and_read(
    path: str, heights: np.ndarray, encoding: RasterEncoding
) -> np.ndarray | None:
    size = _TRIAL_SIDE, _TRIAL_SIDE
    kind = DATA_TYPES[encoding.data_type]
    file = gdal.GetDriverByName("GTiff").Create(path, *size, 1, kind, encoding.all_options)
    if file is None:
        return None
    file.GetRasterBand(1).WriteRaster(0, 0, *size, heights.tobytes(), buf_type=kind)
    file = None
    file = gdal.Open(path)
    raw = None if file is None else file.GetRasterBand(1).ReadRaster(buf_type=kind)
    return None if raw is None else np.frombuffer(raw, heights.dtype)
