"""Picking the one grid that a name means for the data, and the height system that it leads to.

Of a name's grids, each has the rows that lie in its area and in that of no grid that outranks it.
The grid with the most rows is used. What is installed plays no part.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...geodesy.elementwise import Mask
from ...host.errors import RunError
from ...host.wording import Findings, counted, tr
from ...values.positions import Census, DataPositions, within
from ..frames.catalogue import find_frame, is_same_frame
from .file_names import are_twins
from .grid import Geoid
from .height_systems import find_vertical_crs
from .lookup import Meaning, required_meaning
from .models import GLOBAL_MODELS, Model, as_file, header_of, models_in_file
from .needs import needing


def open_geoid(
    text: str, positions: DataPositions | None = None, findings: Findings | None = None
) -> Geoid:
    """A file, or the grid that a name stands for. Every failure is a ``RunError``."""
    return GridChoice(positions or DataPositions(), findings or Findings()).open(text)


class GridChoice:
    """For data at these positions. ``frame`` is that of their ellipsoidal heights, if known."""

    def __init__(self, positions: DataPositions, findings: Findings, frame: str = "") -> None:
        self._positions = positions
        self._findings = findings
        self._frame = frame

    def open(self, text: str) -> Geoid:
        if path := as_file(text):
            uses = models_in_file(path.name)
            return Geoid(self._use_of(uses, path) if uses else None, path)
        return Geoid(self.model_for(_meaning(text)))

    def open_recorded(self, text: str, system: str) -> Geoid:
        """The grid with which heights were made, in the height system that the record gives."""
        path, crs = as_file(text), find_vertical_crs(system)
        models = models_in_file(path.name) if path else _meaning(text).models
        models = [each for each in models if crs and each.datum == crs.datum] or models
        if path:
            return Geoid(self._use_of(models, path) if models else None, path)
        # Releases up to 0.3 recorded the code of a height system that had only one grid then. That
        # need not be its current one, so the code is taken like a model's name.
        return Geoid(self.model_for(Meaning(text, models)))

    def model_for(self, meaning: Meaning) -> Model:
        files = _files_of(meaning.models)
        file = self._file_for(meaning) if len(files) > 1 else files[0]
        uses = [model for model in meaning.models if model.file == file]
        model = self._use_of(uses, uses[0].installed())
        if len(files) > 1 and not model.installed():
            model = self._installed_twin(model, meaning) or model
        self._tell_of(model, meaning)
        return model

    def _file_for(self, meaning: Meaning) -> str:
        census = self._positions.census
        own = self._own_rows(meaning, census)
        rows = {file: int(census.rows[mask].sum()) for file, mask in own.items()}
        most = max(rows.values())
        if not most:
            return self._file_for_no_rows(meaning)
        best = [file for file in sorted(rows) if rows[file] == most]
        if len(best) > 1:
            raise self._question(meaning, best)
        for file in rows:
            if rows[file] and file != best[0]:
                self._warn_of_other_grid(meaning, best[0], file, own[file])
        return best[0]

    def _own_rows(self, meaning: Meaning, census: Census) -> dict[str, Mask]:
        """For each file, the cells of the census in which no other grid is to be preferred."""
        models = self._current(meaning)
        inside = {model: within(model.boxes, census.lon, census.lat) for model in models}
        own: dict[str, Mask] = {}
        for model, mask in inside.items():
            for other in models if mask.any() else ():
                if other.file != model.file and self._outranks(other, model, meaning):
                    mask = mask & ~inside[other]
            own[model.file] = own.get(model.file, False) | mask
        return own

    def _current(self, meaning: Meaning) -> list[Model]:
        """A height system's models that no other has replaced, in the data's frame or at all."""
        if meaning.system is None:
            return list(meaning.models)
        in_frame = [model for model in meaning.models if self._is_in_frame(model)]
        return [
            model
            for model in meaning.models
            if not _is_replaced(model, in_frame if model in in_frame else meaning.models)
        ]

    def _outranks(self, first: Model, second: Model, meaning: Meaning) -> bool:
        """Whether the first is to be used where the areas of both hold a row."""
        if self._is_in_frame(first) != self._is_in_frame(second):
            return self._is_in_frame(first)
        if meaning.system is None and not are_twins(first.file, second.file):
            return False
        if first.holds_centre_of(second) and second.holds_centre_of(first):
            return _age(first) < _age(second)
        # Neighbouring countries' grids are rivals, unless one is far worse, as Mexico's is.
        return 2 * first.accuracy < second.accuracy and bool(second.operations)

    def _is_in_frame(self, model: Model) -> bool:
        frame = find_frame(self._frame)
        return frame is not None and find_frame(model.base) == frame

    def _file_for_no_rows(self, meaning: Meaning) -> str:
        position = self._positions.position()
        if position is None:
            raise self._question(meaning, _files_of(self._current(meaning)))
        unplaced = [model for model in meaning.models if not model.boxes]
        if len(unplaced) > 1:
            raise self._question(meaning, _files_of(unplaced))
        if unplaced and unplaced[0].installed():  # it is damaged, as opening it will tell
            return unplaced[0].file
        problem = tr(
            "None of the grids of '{0}' is meant for where the data lie ({1:.2f}°, {2:.2f}°)"
        ).format(meaning.text, *position)
        if unplaced:
            more = tr(
                "{0}, unless it is {1}, whose area PROJ does not give. That grid is not installed. "
                "Download it from {2}, or click Download in the Ellipsoid Tools dialog."
            )
            raise needing(unplaced, more.format(problem, unplaced[0].file, unplaced[0].address))
        more = tr("{0}. Check the positions, or choose a geoid for that place. Its grids are: {1}.")
        choices = self._choices(meaning, _files_of(self._current(meaning)))
        raise RunError(more.format(problem, _in_words(choices)))

    def _question(self, meaning: Meaning, files: Sequence[str]) -> RunError:
        choices = self._choices(meaning, files)
        question = tr(
            "'{0}' has {1} grids that could be meant, for different places or years. Give one of "
            "them: {2}."
        )
        return needing(choices, question.format(meaning.text, len(files), _in_words(choices)))

    def _choices(self, meaning: Meaning, files: Iterable[str]) -> list[Model]:
        by_file = ([model for model in meaning.models if model.file == file] for file in files)
        return [self._use_of(uses, uses[0].installed()) for uses in by_file]

    def _use_of(self, uses: Sequence[Model], path: Path | None) -> Model:
        """Of one file's uses, that for the place and the frame, and else what it was made for."""
        is_global = uses[0].code in GLOBAL_MODELS and not any(map(self._is_in_frame, uses))
        if len(uses) == 1 or is_global:  # then the data need not be read
            return uses[0]
        header, census = header_of(path), self._positions.census

        def merits(use: Model) -> tuple[bool, ...]:
            frame = find_frame(use.base)
            name = frame.name if frame else use.base
            return (
                census.rows_within(use.boxes) > 0,
                bool(self._frame) and is_same_frame(name, self._frame),
                header is not None and use.code == header.vertical_code,
                header is not None and is_same_frame(name, header.frame),
            )

        return max(uses, key=merits)  # of equals the first, which is the oldest

    def _installed_twin(self, missing: Model, meaning: Meaning) -> Model | None:
        twins = [each for each in meaning.models if are_twins(each.file, missing.file)]
        path = twins[0].installed() if twins else None
        if path is None:
            return None
        self._findings.warn(
            tr(
                "{0} is not installed, so {1} is used, which is the same model in another frame. "
                "Heights by the two differ by up to 3 cm. Download the first, or name the second."
            ).format(missing.file, twins[0].file)
        )
        return self._use_of(twins, path)

    def _warn_of_other_grid(self, meaning: Meaning, used: str, other: str, cells: Mask) -> None:
        lon, lat, rows = (column[cells] for column in self._positions.census)
        self._findings.warn(
            tr(
                "'{0}' is taken as {1}, which covers the most data. But another of its grids, {2}, "
                "is meant for {3}, such as at {4:.2f}°, {5:.2f}°. Results there may be decimetres "
                "off, or missing. Convert each region in a run of its own, and name its grid."
            ).format(meaning.text, used, other, counted(int(rows.sum()), "point"), lon[0], lat[0])
        )

    def _tell_of(self, model: Model, meaning: Meaning) -> None:
        others = [each for each in meaning.models if each.file != model.file]
        if not others:
            return
        if meaning.system is None:
            note = tr("'{0}' has several grids. Where the data lie, it is {1}.")
            self._findings.note(note.format(meaning.text, _in_words([model])))
            return
        note = tr("The current model of '{0}' for this place and frame is {1}.")
        note = note.format(meaning.text, _in_words([model]))
        census = self._positions.census
        if here := _files_of(each for each in others if census.rows_within(each.boxes)):
            older = tr("If the heights are to match an older or another one, name it: {0}.")
            note += " " + older.format(_in_words(self._choices(meaning, here)))
        self._findings.note(note)


def _meaning(text: str) -> Meaning:
    try:
        return required_meaning(text)
    except ValueError as error:
        raise RunError(str(error)) from None


def _files_of(models: Iterable[Model]) -> list[str]:
    return sorted({model.file for model in models})


def _is_replaced(model: Model, rivals: Sequence[Model]) -> bool:
    operations = {code for each in rivals if each.file != model.file for code in each.operations}
    return not operations.isdisjoint(model.replaced_by)


def _age(model: Model) -> tuple[float, int]:
    """Not every replacement is listed. A newer model is more accurate, or has a higher code."""
    numbered = (re.fullmatch(r"(?:EPSG:|IGNF:TSG)(\d+)", code) for code in model.operations)
    return model.accuracy, -max((int(found[1]) for found in numbered if found), default=0)


def _in_words(models: Iterable[Model]) -> str:
    texts = []
    for model in models:
        about = "; ".join(filter(None, [model.title, ", ".join(model.known_as), model.area]))
        texts.append(f"{model.file} ({about})" if about else model.file)
    return ", ".join(texts)
