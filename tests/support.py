"""Making layers, and running the algorithms on them through Processing."""

import resource
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import processing
import pyproj
import pytest
from osgeo import gdal, ogr
from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ellipsoid_tools.core.references.geoids.lookup import meaning_of

ROOT = Path(__file__).resolve().parents[1]
SOURCES = [*ROOT.glob("*.py"), *ROOT.glob("core/**/*.py"), *ROOT.glob("ui/**/*.py")]
SAMPLES = ROOT / "resources" / "samples"
PAIR = {"SOURCE_ELLIPSOID": "TOPEX", "TARGET_ELLIPSOID": "WGS84"}
FIELDS = {"LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h"}
XYZ = {"X_FIELD": "X", "Y_FIELD": "Y", "Z_FIELD": "Z"}
WORLD = (-180, 1, 0, 90, 0, -1)


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.infos, self.warnings, self.errors, self.debug = [], [], [], []

    def pushInfo(self, text):
        if not text.startswith("Results: "):  # Processing's own
            self.infos.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushDebugInfo(self, text):
        self.debug.append(text)

    def reportError(self, text, fatalError=False):
        self.errors.append(text)


class Run(NamedTuple):
    layer: QgsVectorLayer
    counts: tuple
    log: Log

    def __getitem__(self, field):
        return column(self.layer, field)

    @property
    def names(self):
        return self.layer.fields().names()

    @property
    def geometries(self):
        return [feature.geometry() for feature in self.layer.getFeatures()]

    @property
    def warned(self):
        return " ".join(self.log.warnings)

    @property
    def said(self):
        return " ".join(self.log.infos)


def column(layer, field):
    return [None if f[field] == NULL else f[field] for f in layer.getFeatures()]


def table(fields, rows, geometry="None", crs="EPSG:4326"):
    """A memory layer. Fields are "name:type", double by default; with geometry, WKT comes last."""
    declared = "&".join(f"field={f if ':' in f else f + ':double'}" for f in fields.split())
    layer = QgsVectorLayer(f"{geometry}?{declared}", "input", "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs))
    features = []
    for row in rows:
        feature = QgsFeature(layer.fields())
        feature.setAttributes(list(row[: layer.fields().count()]))
        if geometry != "None" and row[-1]:
            feature.setGeometry(QgsGeometry.fromWkt(row[-1]))
        features.append(feature)
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def shapes(geometry, *wkts, crs="EPSG:4326"):
    return table("n:integer", list(enumerate(wkts)), geometry, crs)


def save(layer, path, name=None, options=()):
    """Write the layer with QGIS's own writer, and open it from the file."""
    settings = QgsVectorFileWriter.SaveVectorOptions()
    settings.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    settings.layerName, settings.layerOptions = name or path.stem, list(options)
    if path.exists():
        settings.actionOnExistingFile = QgsVectorFileWriter.CreateOrOverwriteLayer
    context = QgsProject.instance().transformContext()
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), context, settings)[0]
    return QgsVectorLayer(f"{path}|layername={name}" if name else str(path), "saved", "ogr")


def write(tmp_path, content, name="points.csv"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def raster(path, bands, geotransform=WORLD, crs="EPSG:4326", kind=gdal.GDT_Float32, **properties):
    bands = np.array(bands, dtype=float, ndmin=3)
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), *bands.shape[::-1], kind)
    dataset.SetGeoTransform(geotransform)
    if crs:
        dataset.SetProjection(pyproj.CRS(crs).to_wkt())
    for number, values in enumerate(bands, start=1):
        band = dataset.GetRasterBand(number)
        band.WriteRaster(0, 0, *values.shape[::-1], values.tobytes(), buf_type=gdal.GDT_Float64)
        for name, value in properties.items():
            getattr(band, f"Set{name}")(value)
    return path


def workbook(path, **sheets):
    """Written cell by cell. GDAL types whole columns, so only text can stand above numbers."""
    file = ogr.GetDriverByName(path.suffix[1:].upper()).CreateDataSource(str(path))
    for name, rows in sheets.items():
        sheet, width = file.CreateLayer(name), max(map(len, rows))
        for index in range(width):
            sheet.CreateField(ogr.FieldDefn(f"Field{index + 1}"))
        for row in rows:
            feature = ogr.Feature(sheet.GetLayerDefn())
            for index, cell in enumerate(row):
                if cell != "":
                    feature.SetField(index, str(cell))
            sheet.CreateFeature(feature)
    return path


def egm96(lon, lat):
    """PROJ's own bilinear value."""
    grid = f"+proj=vgridshift +grids={meaning_of('EGM96').models[0].require()} +multiplier=1"
    return pyproj.Transformer.from_pipeline(grid).transform(lon, lat, 0 * lon)[2]


def grid(path, around, crs="EPSG:4937", bands=1, reach=4, **metadata):
    """A flat geoid at about EGM96's height there, which is returned."""
    lon, lat = around
    height = round(egm96(float(lon), float(lat)))
    raster(
        path,
        np.full((bands, 4, 4), height),
        (lon - reach, reach / 2, 0, lat + reach, 0, -reach / 2),
        crs,
    )
    file = gdal.Open(str(path), gdal.GA_Update)
    file.SetMetadata({**file.GetMetadata(), **metadata})
    return height


def sql(path, statement):
    """The rows of one statement, run by SQLite itself. GDAL's triggers want its functions."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):
            database.create_function(f"ST_{name}", 1, lambda _: 0)
        return database.execute(statement).fetchall()


def execute(algorithm, log=None, **parameters):
    """The algorithm's raw results. A failure raises with everything that the log reported."""
    log, context = log or Log(), QgsProcessingContext()
    context.setProject(QgsProject.instance())
    values = {k: str(v) if isinstance(v, Path) else v for k, v in parameters.items()}
    try:
        return processing.run(f"ellipsoidtools:{algorithm}", values, feedback=log, context=context)
    except QgsProcessingException as error:
        message = " ".join([*log.errors, str(error)])
        assert "Traceback" not in message
        raise QgsProcessingException(message) from None


def run(algorithm, source, log=None, **parameters):
    log = log or Log()
    results = execute(algorithm, log, **{"INPUT": source, "OUTPUT": "memory:", **parameters})
    layer = results["OUTPUT"]
    if isinstance(layer, str):
        layer = QgsVectorLayer(layer, "output", "ogr")
    return Run(layer, (results["CONVERTED"], results["MISSING"], results["INVALID"]), log)


def change(source, **parameters):
    """TOPEX to WGS84, from the geometry unless fields are named."""
    return run("changeellipsoid", source, **{**PAIR, **parameters})


def change_fields(source, **parameters):
    """TOPEX to WGS84, from the fields lat and h."""
    return change(source, **{**FIELDS, **parameters})


def refer(source, **parameters):
    """A change of height reference, from the fields lon, lat and h."""
    fields = {"LONGITUDE_FIELD": "lon", **FIELDS}
    return run("changeheightreference", source, **{**fields, **parameters})


def load_model(path=ROOT / "resources" / "height_change.model3"):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    return model


def height_changes(model, **parameters):
    outputs = {each.name(): "memory:" for each in model.destinationParameterDefinitions()}
    results = processing.run(model, {**parameters, **outputs})
    return column(results[next(iter(outputs))], "h_change")


def fails(message):
    return pytest.raises(QgsProcessingException, match=message)


def close(expected, tolerance=1e-9):
    return pytest.approx(expected, abs=tolerance)


def cancelling_log():
    """A log that cancels as soon as there is progress."""
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 0 and log.cancel())
    return log


@contextmanager
def files_limited_to(size):
    """Writes past this size fail, as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
