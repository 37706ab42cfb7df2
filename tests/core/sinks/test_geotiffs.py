"""The type and the creation options of a raster. On the equator heights go down by 0.7 m."""

import numpy as np
import pytest
from osgeo import gdal

from support import PAIR, Log, close, execute, fails, raster

pytestmark = pytest.mark.usefixtures("plugin")
EQUATOR = (0, 1e-6, 0, 0, 0, -1e-6)
GROUND = np.add.outer(np.arange(700), np.arange(1300)) / 4 + 2000


def convert(tmp_path, heights=GROUND, properties=None, **parameters):
    log, output = Log(), tmp_path / "out.tif"
    source = raster(tmp_path / "in.tif", heights, EQUATOR, **(properties or {}))
    execute("changerasterellipsoid", log, INPUT=source, OUTPUT=output, **PAIR, **parameters)
    dataset = gdal.Open(str(output))
    values = np.frombuffer(dataset.ReadRaster(buf_type=gdal.GDT_Float64))
    return dataset, values.reshape(np.shape(heights)), log


def test_float64_is_the_default_and_float32_tells_its_rounding(tmp_path):
    dataset, _, log = convert(tmp_path)
    assert dataset.GetRasterBand(1).DataType == gdal.GDT_Float64
    assert "rounded" not in " ".join(log.infos)
    dataset, values, log = convert(tmp_path, DATA_TYPE="Float32")
    assert dataset.GetRasterBand(1).DataType == gdal.GDT_Float32
    assert "rounded by at most 122 µm" in " ".join(log.infos)  # 2 ** -13 m, from 2,048 m up
    assert np.abs(values - (GROUND - 0.7)).max() < 2**-13


@pytest.mark.parametrize(
    "layout", ["", "|TILED=NO", " BLOCKXSIZE=512 BLOCKYSIZE=512", "|TILED=NO|BLOCKYSIZE=100"]
)
def test_a_compressed_file_holds_no_block_twice(tmp_path, layout):
    options = f"COMPRESS=DEFLATE|PREDICTOR=3{layout}"
    dataset, values, log = convert(tmp_path, DATA_TYPE="Float32", CREATION_OPTIONS=options)
    assert (np.abs(values - (GROUND - 0.7)).max() < 2**-13, log.warnings) == (True, [])
    gdals = ["TILED=YES"] * ("TILED" not in layout) + options.replace("|", " ").split()
    gdal.Translate(str(tmp_path / "copy.tif"), dataset, creationOptions=gdals)
    assert (tmp_path / "out.tif").stat().st_size < 1.05 * (tmp_path / "copy.tif").stat().st_size


@pytest.mark.parametrize(
    ("options", "culprit"),
    [
        ("COMPRESS=DEFLATE|COLOUR=RED", "COLOUR=RED"),
        ("COMPRESS=SQUEEZE|BIGTIFF=YES", "COMPRESS=SQUEEZE"),
        ("COMPRESS=JPEG", "COMPRESS=JPEG"),
        ("BLOCKXSIZE=100|COMPRESS=LZW", "BLOCKXSIZE=100"),
        ("DEFLATE", "DEFLATE"),
    ],
)
def test_an_option_that_gdal_refuses_is_named(tmp_path, options, culprit):
    with fails(f"GDAL refuses {culprit} in"):
        convert(tmp_path, [[1.0]], CREATION_OPTIONS=options)
    assert not (tmp_path / "out.tif").exists()


@pytest.mark.parametrize(
    ("options", "culprit"),
    [("COMPRESS=LERC|MAX_Z_ERROR=0.01", "MAX_Z_ERROR=0.01"), ("COMPRESS=LZW|NBITS=16", "NBITS=16")],
)
def test_a_lossy_option_is_named(tmp_path, options, culprit):
    _, _, log = convert(tmp_path, [[1.0]], DATA_TYPE="Float32", CREATION_OPTIONS=options)
    stored = gdal.Open(str(tmp_path / "out.tif")).ReadRaster(buf_type=gdal.GDT_Float64)
    assert np.frombuffer(stored).tolist() == close([0.3], 0.011)
    (warning,) = log.warnings
    assert culprit in warning and "is lossy" in warning and "LZW" not in warning


def test_no_data_in_float32(tmp_path):
    huge = {"kind": gdal.GDT_Float64, "NoDataValue": -1.7976931348623157e308}
    dataset, values, _ = convert(tmp_path, [[1, huge["NoDataValue"]]], huge, DATA_TYPE="Float32")
    assert np.isnan([values[0, 1], dataset.GetRasterBand(1).GetNoDataValue()]).all()
    heights = [[5000.7, 5000]]
    dataset, values, _ = convert(
        tmp_path, heights, {**huge, "NoDataValue": 5000}, DATA_TYPE="Float32"
    )
    assert values[0, 0] != values[0, 1] == dataset.GetRasterBand(1).GetNoDataValue() == 5000
    assert values[0, 0] == close(5000, 1e-3)
