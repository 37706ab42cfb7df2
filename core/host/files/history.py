"""Reading and storing a layer's metadata, which holds its history and the record of its heights."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.core import QgsLayerMetadata, QgsMapLayer
from qgis.PyQt.QtXml import QDomDocument

from ..compat import open_quietly
from . import datasets


def metadata_of(layer: QgsMapLayer, path: Path | None) -> QgsLayerMetadata:
    """A copy of the layer's metadata, or of its file's where QGIS has not loaded those.

    Processing opens files without their sidecar, and the desktop may load a namesake's.
    """
    metadata = QgsLayerMetadata(layer.metadata())
    if path is None:
        return metadata
    if not metadata.history():
        stored = _stored_with(layer, path)
        metadata = stored if stored.history() else metadata
    elif _is_a_namesakes(metadata, path):
        metadata = _stored_with(layer, path)
    # Release 0.2 gave a GeoPackage the identifier of its input.
    if datasets.names_a_namesake(metadata.identifier(), path):
        metadata.setIdentifier(path.name)
    return metadata


def read_sidecar(path: Path) -> QgsLayerMetadata:
    """The metadata in the .qmd file beside a data file, or empty metadata."""
    sidecar = datasets.sidecar_to_read(path)
    return _read(sidecar) if sidecar else QgsLayerMetadata()


def write_sidecar(metadata: QgsLayerMetadata, path: Path, folder: Path | None = None) -> None:
    """Write a data file's .qmd file, into its own folder or another."""
    metadata.setIdentifier(path.name)
    document = QDomDocument("qgis")
    root = document.createElement("qgis")
    document.appendChild(root)
    metadata.writeMetadataXml(root, document)
    sidecar = (folder or path.parent) / datasets.sidecar_to_write(path).name
    sidecar.write_text(document.toString(), encoding="utf-8")


def write_into_geopackage(metadata: QgsLayerMetadata, uri: str) -> bool:
    """Store the metadata inside the GeoPackage, and say whether that worked."""
    layer = open_quietly(uri)
    layer.setMetadata(metadata)
    return bool(layer.isValid() and layer.saveDefaultMetadata()[1])


def store(metadata: QgsLayerMetadata, path: Path, layer_name: str) -> bool:
    """Store a layer's metadata with its file, and say whether that worked."""
    if _is_geopackage(path):
        return write_into_geopackage(metadata, f"{path}|layername={layer_name}")
    with suppress(OSError):
        write_sidecar(QgsLayerMetadata(metadata), path)
        return True
    return False


def _stored_with(layer: QgsMapLayer, path: Path) -> QgsLayerMetadata:
    if _is_geopackage(path):
        inside = layer.dataProvider().layerMetadata()
        if inside.history():
            return QgsLayerMetadata(inside)
    return read_sidecar(path)


def _is_a_namesakes(metadata: QgsLayerMetadata, path: Path) -> bool:
    """Whether a layer's metadata came from a .qmd file that is about another dataset."""
    if datasets.names_a_namesake(metadata.identifier(), path):
        return True
    shared = path.with_suffix(".qmd")
    is_kept_elsewhere = _is_geopackage(path) or datasets.sidecar_to_read(path) != shared
    return is_kept_elsewhere and metadata.history() == _read(shared).history()


def _is_geopackage(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg"


def _read(sidecar: Path) -> QgsLayerMetadata:
    metadata, document = QgsLayerMetadata(), QDomDocument()
    with suppress(OSError, ValueError):
        document.setContent(sidecar.read_bytes())
        metadata.readMetadataXml(document.documentElement())
    return metadata
