"""The tab that subtracts heights: crossovers of tracks, or points minus a DEM."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QSpinBox, QVBoxLayout, QWidget

from ...core.conversions.differences import verdict
from ...core.conversions.differences.crossover_options import MAX_GAP, MIN_ANGLE
from ...core.conversions.differences.dem_options import DEM_REFERENCE, DEM_UNIT
from ...core.conversions.option_kinds import Option
from ...core.conversions.options import LENGTH_UNIT
from ...core.conversions.quantities import HEIGHT
from ...core.conversions.reference_options import EPOCH, GRIDS, SOURCE, End
from ...core.geodesy.statistics import robust_statistics
from ...core.host.wording import named, tr
from ...core.references import suggestions
from ...core.references.record import read_record
from ...core.references.reference import Place, Z
from ...core.references.witnessing.claims import DIFFERENCE
from ..algorithms.differences import Differences, FindCrossovers, SubtractDem
from ..styles import show_differences
from ..widgets.editors import FieldBox, editor_for
from ..widgets.labels import with_labels
from ..widgets.rows import Rows, scrolling
from .inputs import Input, input_for
from .preview import Preview
from .running.run_bar import RunBar
from .running.task import Run

_FOR_CROSSOVERS: tuple[Option, ...] = (MAX_GAP, MIN_ANGLE)
_FOR_A_DEM: tuple[Option, ...] = (*SOURCE, *DEM_REFERENCE, DEM_UNIT, LENGTH_UNIT, EPOCH, *GRIDS)
# The boxes that the algorithms' messages call otherwise.
_LABELS_HERE = {"INPUT": tr("Points"), "OTHER": tr("Compare with"), "HEIGHT_FIELD": tr("Height")}


class _DifferenceBar(RunBar):
    """``found`` carries the differences of a run whose result has joined the project."""

    found = pyqtSignal(object)

    def deliver(self, run: Run, outcome: Any, to_update: QgsVectorLayer | None) -> str:
        self.found.emit(outcome)
        if not outcome.results()["COUNT"]:
            return tr("There are no differences, so no layer was added.")
        layer = run.take_layer(outcome.name)
        show_differences(layer, outcome.field)
        return self.add_to_project(layer)


class DifferencesTab(QWidget):
    readiness_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.form = Rows()
        self.points = QComboBox()
        self.height_field = FieldBox(HEIGHT)
        self.other = QComboBox()
        self.other_height = FieldBox(HEIGHT)
        self.tracks = QComboBox()
        self.band = QSpinBox()
        self.editors = {option: editor_for(option) for option in (*_FOR_CROSSOVERS, *_FOR_A_DEM)}
        self.preview = Preview(self.in_words)
        self.run_bar = _DifferenceBar()
        self._input = Input()
        self._other_input = Input()
        self._lay_out()
        self.points.activated.connect(self._points_chosen)
        self.other.activated.connect(self._other_chosen)
        self.height_field.activated.connect(self._offer_points_reference)
        for editor in self.editors.values():
            editor.changed.connect(self._title_folded_part)
        self.band.valueChanged.connect(self._offer_dems_reference)
        self.run_bar.found.connect(self._show_differences)
        self.run_bar.reported.connect(self._run_ended)
        for end in (SOURCE, DEM_REFERENCE):
            self.run_bar.needed.connect(self.editors[end.geoid].offer_grids)
        QgsProject.instance().layersAdded.connect(self._list_layers)
        QgsProject.instance().layersRemoved.connect(self._list_layers)

    @property
    def can_run(self) -> bool:
        return self._layer_in(self.points) is not None and self.run_bar.run is None

    def in_words(self, message: str) -> str:
        for parameter, label in _LABELS_HERE.items():
            message = message.replace(named(parameter), f"“{label}”")
        return with_labels(message, {option.name for option in self.editors if option.advanced})

    def run(self) -> None:
        other = self._layer_in(self.other)
        parameters = {"INPUT": self.points.currentData(), "HEIGHT_FIELD": self.height_field.value()}
        parameters |= {option.name: self.editors[option].value() for option in self._options}
        algorithm: Any = FindCrossovers()
        if isinstance(other, QgsRasterLayer):
            algorithm = SubtractDem()
            parameters |= {"DEM": other.id(), "BAND": self.band.value()}
        else:
            parameters["TRACK_FIELDS"] = self.tracks.currentData()
            if other is not None:
                parameters |= {"OTHER": other.id(), "OTHER_HEIGHT_FIELD": self.other_height.value()}
        given = {name: value for name, value in parameters.items() if value}
        self.preview.show_nothing(tr("Subtracting…"), [])
        self.run_bar.start(algorithm, {**given, "OUTPUT": "TEMPORARY_OUTPUT"}, "", None)
        self.readiness_changed.emit()

    def showEvent(self, event: QShowEvent) -> None:
        self._list_layers()

    @property
    def _options(self) -> tuple[Option, ...]:
        return _FOR_A_DEM if self._other_input.bands else _FOR_CROSSOVERS

    def _lay_out(self) -> None:
        rows = (
            (self.points, tr("&Points")),
            (self.height_field, tr("Height")),
            (self.other, tr("Compare &with")),
            (self.other_height, tr("Other layer's height")),
            (self.tracks, tr("Track fields")),
            (self.band, tr("Band")),
        )
        for widget, label in rows:
            self.form.add_row(widget, label, widget)
        for box in (self.points, self.other, self.tracks):
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
        for option, editor in self.editors.items():
            editor.setToolTip(f"<p>{escape(option.help)}</p>")
            self.form.add_row(option, option.label, editor)
        columns = QHBoxLayout()
        columns.addWidget(scrolling(self.form), 3)
        columns.addWidget(self.preview, 4)
        layout = QVBoxLayout(self)
        layout.addLayout(columns, 1)
        layout.addWidget(self.run_bar)

    def _list_layers(self) -> None:
        """A choice stays as long as its layer does. Otherwise the topmost points are chosen."""
        if not self.isVisible():
            return
        chosen = self.points.currentData()
        _fill(self.points, [(each.name(), each.id()) for each in _layers() if _is_points(each)])
        if self.points.currentData() != chosen or chosen is None:
            self._points_chosen()
        else:
            self._list_others()

    def _points_chosen(self) -> None:
        self._input = input_for(self._layer_in(self.points), ())
        _offer_heights(self.height_field, self._input)
        self.tracks.clear()
        self.tracks.addItem(tr("granule and track, where they exist"), "")
        for name in self._input.fields:
            self.tracks.addItem(name, name)
        self._offer_points_reference()
        self._list_others()
        self._invite()

    def _list_others(self) -> None:
        chosen = self.other.currentData()
        entries = [(tr("Its own tracks, where they cross"), "")]
        for layer in _layers():
            if _is_points(layer) and layer.id() != self.points.currentData():
                entries.append((tr("The tracks of {0}").format(layer.name()), layer.id()))
            elif isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal":
                entries.append((tr("The DEM {0}").format(layer.name()), layer.id()))
        _fill(self.other, entries)
        if self.other.currentData() != chosen:
            self._other_chosen()

    def _other_chosen(self) -> None:
        self._other_input = given = input_for(self._layer_in(self.other), ())
        self.band.setRange(1, max(given.bands, 1))
        _offer_heights(self.other_height, given)
        self._offer_dems_reference()
        main: list[Any] = [self.points, self.height_field, self.other]
        if given.bands > 1:
            main.append(self.band)
        elif not given.bands:
            main += [self.other_height, self.tracks] if given.address else [self.tracks]
        main += [option for option in self._options if not option.advanced]
        self.form.arrange(main, [option for option in self._options if option.advanced])
        self._title_folded_part()
        self._invite()

    def _title_folded_part(self) -> None:
        folded = [option for option in self._options if option.advanced]
        changed = [option for option in folded if self.editors[option].value() != option.default]
        self.form.title_folded_part([option.label for option in changed])

    def _offer_points_reference(self) -> None:
        name = self.height_field.value()
        place = Place("field", name) if name else Z
        self._show_offer(SOURCE, suggestions.offer_for(self._input.evidence(), place))
        self.editors[LENGTH_UNIT].set_value("auto")

    def _offer_dems_reference(self) -> None:
        band = self.band.value()
        offer = suggestions.offer_for(self._other_input.evidence(band), Place("band", str(band)))
        self._show_offer(DEM_REFERENCE, offer if self._other_input.bands else suggestions.Offer())
        self.editors[DEM_UNIT].set_value("auto")

    def _show_offer(self, end: End, offer: suggestions.Offer) -> None:
        self.editors[end.ellipsoid].set_value(offer.ellipsoid, "" if offer.geoid else offer.reason)
        self.editors[end.tide].set_value(offer.tide or "auto")
        self.editors[end.geoid].set_value(offer.geoid, offer.reason if offer.geoid else "")

    def _invite(self) -> None:
        if self._layer_in(self.points) is None:
            sentence = tr("Add a layer of points to the project, or drop granules on QGIS.")
        elif self._other_input.bands:
            sentence = tr("Run subtracts the DEM from each point, on the points' reference.")
        else:
            sentence = tr("Run finds where tracks cross, and subtracts the earlier height there.")
        self.run_bar.clear()
        self.preview.show_nothing(sentence, [])
        self.readiness_changed.emit()

    def _show_differences(self, differences: Differences) -> None:
        sentence = verdict.in_words(robust_statistics(differences.values))
        self.preview.show_differences(sentence, differences.values)

    def _run_ended(self, warnings: list[str], notes: list[str]) -> None:
        if not notes:
            self.preview.show_nothing(tr("There is no result."), [])
        shown = self.preview.sentence.text()
        self.preview.show_messages(warnings, [note for note in notes if note != shown])
        self.readiness_changed.emit()

    @staticmethod
    def _layer_in(box: QComboBox) -> QgsMapLayer | None:
        return QgsProject.instance().mapLayer(box.currentData() or "")


def _layers() -> list[QgsMapLayer]:
    """From the top of the layer tree down, and then any that are not in it yet."""
    project = QgsProject.instance()
    ids = [node.layerId() for node in project.layerTreeRoot().findLayers()]
    layers = map(project.mapLayer, dict.fromkeys([*ids, *project.mapLayers()]))
    return [layer for layer in layers if layer is not None and layer.isValid()]


def _is_points(layer: QgsMapLayer) -> bool:
    """Crossovers are a result, and no tracks."""
    if not isinstance(layer, QgsVectorLayer):
        return False
    dh = read_record(layer.metadata()).get(Place("field", "dh"))
    is_result = dh is not None and dh.surface == DIFFERENCE
    return layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry and not is_result


def _fill(box: QComboBox, entries: list[tuple[str, str]]) -> None:
    chosen = box.currentData()
    box.clear()
    for text, layer_id in entries:
        box.addItem(text, layer_id)
    box.setCurrentIndex(max(box.findData(chosen), 0))


def _offer_heights(box: FieldBox, given: Input) -> None:
    place = suggestions.likeliest_place(given.evidence(), HEIGHT, given.fields, given.has_z)
    without = tr("Z of the geometry") if given.has_z else tr("Choose a field…")
    box.offer(given.fields, without, place.name if place else "")
