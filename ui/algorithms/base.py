"""What all the algorithms share."""

from __future__ import annotations

import html
import math
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
    QgsProperty,
)
from qgis.PyQt.QtGui import QIcon

from ...core.conversions.conversion import Conversion, Group
from ...core.conversions.option_kinds import Option, Settings
from ...core.host.errors import RunError
from ...core.host.wording import LABELS, tr
from ...core.references.geoids.models import Model
from ...core.references.geoids.needs import grids_needed
from ..resources import icon
from .parameters import define, value_of

Parameters = dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    """An algorithm described by an id, a title, help, tags, a group and options."""

    def __init__(
        self,
        name: str,
        title: str,
        help_text: str,
        tags: str,
        group: Group,
        options: Sequence[Option],
    ) -> None:
        super().__init__()
        self._name, self._title, self._help, self._tags = name, title, help_text, tags
        self._group = group
        self.options = tuple(options)
        # After a failure: the grid that is to be downloaded, or those of which one is to be chosen.
        self.grids_needed: Sequence[Model] = ()

    def createInstance(self) -> Algorithm:
        return type(self)()  # type: ignore[call-arg]

    def name(self) -> str:
        return self._name

    def displayName(self) -> str:
        return self._title

    def group(self) -> str:
        return self._group.name

    def groupId(self) -> str:
        return self._group.id

    def shortDescription(self) -> str:
        return self._help.split(". ")[0].rstrip(".") + "."

    def shortHelpString(self) -> str:
        return html.escape(self._help, quote=False)

    def tags(self) -> list[str]:
        return ["ellipsoid", "geodesy", *self._tags.split(",")]

    def icon(self) -> QIcon:
        return icon()

    def checkParameterValues(
        self, parameters: Parameters, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """QGIS's own check, after one whose messages name the remedy."""
        try:
            for option in self.options:
                if not isinstance(value := parameters.get(option.name), QgsProperty):
                    option.read(value_of(option, value, context))
        except RunError as error:
            return False, str(error)
        # QGIS 3.22 rejects a band that is left to its default.
        defaults = {each.name(): each.defaultValue() for each in self.parameterDefinitions()}
        return super().checkParameterValues({**defaults, **parameters}, context)

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        from ...core.host.files.run_scope import running

        try:
            with running():
                return self.carry_out(parameters, context, feedback or QgsProcessingFeedback())
        except RunError as error:  # of which QGIS hands on only the message
            self.grids_needed = grids_needed(error)
            raise

    def carry_out(
        self, parameters: Parameters, context: QgsProcessingContext, log: QgsProcessingFeedback
    ) -> Parameters:
        """Do the work, in Processing's own thread, and return the outputs."""
        raise NotImplementedError

    def add_described(self, parameter: QgsProcessingParameterDefinition, help_text: str) -> None:
        """Add a parameter that is no option, and let messages name it."""
        LABELS.setdefault(parameter.name(), parameter.description())
        parameter.setHelp(help_text)
        self.addParameter(parameter)

    def add_options(self) -> None:
        for option in self.options:
            self.addParameter(define(option))

    def add_counts(self) -> None:
        for name, label in (
            ("CONVERTED", tr("Converted")),
            ("MISSING", tr("With a missing value")),
            ("INVALID", tr("With an invalid value")),
        ):
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def read_options(self, parameters: Parameters, context: QgsProcessingContext) -> Settings:
        given = ((option, parameters.get(option.name)) for option in self.options)
        return Settings({option: value_of(option, value, context) for option, value in given})


class ConversionAlgorithm(Algorithm):
    """Runs a description. Afterwards ``outcome`` holds the details, row by row if ``track_rows``.

    The machinery is imported at the first run, so that QGIS starts without it.
    """

    def __init__(self, conversion: Conversion, more_options: Sequence[Option]) -> None:
        super().__init__(
            name=conversion.id,
            title=conversion.title,
            help_text=conversion.help,
            tags=conversion.tags,
            group=conversion.group,
            options=(*conversion.options, *more_options),
        )
        self.conversion = conversion
        self.track_rows, self.most_rows = False, math.inf
        self.outcome: Any = None

    def createInstance(self) -> ConversionAlgorithm:
        return type(self)(self.conversion)  # type: ignore[call-arg]


def counts(tally: Any) -> Parameters:
    """The outputs of ``add_counts``."""
    return {"CONVERTED": tally.converted, "MISSING": tally.missing, "INVALID": tally.invalid}
