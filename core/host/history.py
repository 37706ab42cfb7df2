"""Reading and storing a layer's metadata, which holds its history and the record of its heights."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.core import QgsLayerMetadata, QgsMapLayer
from qgis.PyQt.QtXml import QDomDocument

from .compat import open_quietly

_NAMESAKES = ".csv .txt .asc .xyz .shp .geojson .geojsonl .json .fgb .tif .tiff .xlsx".split()


def metadata_of(layer: QgsMapLayer, path: Path | None) -> QgsLayerMetadata:
    """A copy of the layer's metadata. Processing opens files without their sidecar."""
    if path and (not layer.metadata().history() or _is_anothers(layer.metadata(), path)):
        beside = read_sidecar(path)
        if beside.history() or layer.metadata().history():
            return beside
    return QgsLayerMetadata(layer.metadata())


def read_sidecar(path: Path) -> QgsLayerMetadata:
    """The metadata in the .qmd file beside a data file, or empty metadata."""
    own = path.with_name(f"{path.name}.qmd")
    metadata = _read(own if own.is_file() else path.with_suffix(".qmd"))
    return QgsLayerMetadata() if _is_anothers(metadata, path) else metadata


def namesake_of(path: Path) -> Path | None:
    """Another data file of the same stem, with which this one shares its .qmd and .prj."""
    others = (path.with_suffix(suffix) for suffix in _NAMESAKES if suffix != path.suffix.lower())
    return next(filter(Path.is_file, others), None)


def write_sidecar(metadata: QgsLayerMetadata, path: Path, folder: Path | None = None) -> None:
    """Write the .qmd file that QGIS loads with the data file, into its own folder or another.

    Where a namesake has that name already, it is the file's whole name and .qmd.
    """
    sidecar = path.with_suffix(".qmd")
    if sidecar.is_file() and namesake_of(path) and _read(sidecar).identifier() != path.name:
        sidecar = path.with_name(f"{path.name}.qmd")
    metadata.setIdentifier(path.name)
    document = QDomDocument("qgis")
    root = document.createElement("qgis")
    document.appendChild(root)
    metadata.writeMetadataXml(root, document)
    ((folder or path.parent) / sidecar.name).write_text(document.toString(), encoding="utf-8")


def write_into_geopackage(metadata: QgsLayerMetadata, uri: str) -> bool:
    """Store the metadata inside the GeoPackage, and say whether that worked."""
    layer = open_quietly(uri)
    layer.setMetadata(metadata)
    return bool(layer.isValid() and layer.saveDefaultMetadata()[1])


def store(metadata: QgsLayerMetadata, path: Path, layer_name: str) -> bool:
    """Store a layer's metadata with its file, and say whether that worked."""
    if path.suffix.lower() == ".gpkg":
        return write_into_geopackage(metadata, f"{path}|layername={layer_name}")
    with suppress(OSError):
        write_sidecar(QgsLayerMetadata(metadata), path)
        return True
    return False


def _read(sidecar: Path) -> QgsLayerMetadata:
    metadata, document = QgsLayerMetadata(), QDomDocument()
    with suppress(OSError, ValueError):
        document.setContent(sidecar.read_bytes())
        metadata.readMetadataXml(document.documentElement())
    return metadata


def _is_anothers(metadata: QgsLayerMetadata, path: Path) -> bool:
    """track.csv and track.shp share track.qmd, so a sidecar names the file that it is about."""
    about = Path(metadata.identifier())
    return about.stem == path.stem and about.suffix not in ("", path.suffix)
