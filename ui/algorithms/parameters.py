"""From the description of an option to a Processing parameter, and from its value back."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsProperty,
)

from ...core.conversions.option_kinds import Option
from ...core.host.compat import NULL_TYPES
from ...core.host.errors import RunError
from ...core.host.wording import named, tr

# By name, so that qgis_process never imports a widget.
_UI = __name__.rsplit(".", 2)[0]
_WRAPPERS = f"{_UI}.ellipsoid_wrapper"
FILES_WIDGET = {"widget_wrapper": {"class": f"{_UI}.files_wrapper.FilesWidget"}}
PATH_WIDGET = {"widget_wrapper": {"class": f"{_UI}.files_wrapper.PathWidget"}}
_WIDGETS = {"ellipsoid": "EllipsoidWidget", "geoid": "GeoidWidget"}
# QGIS's own editor of creation options, which has moved from Python into its core.
_RASTER_OPTIONS = (
    {"widget_type": "rasteroptions"}
    if Qgis.QGIS_VERSION_INT >= 34000
    else {"class": "processing.algs.gdal.ui.RasterOptionsWidget.RasterOptionsWidgetWrapper"}
)


def define(option: Option) -> QgsProcessingParameterDefinition:
    """The parameter for an option."""
    name, label, optional = option.name, option.label, not option.required
    if option.kind in _WIDGETS:
        parameter = QgsProcessingParameterString(name, label, optional=optional)
        parameter.setMetadata(
            {
                "hint": option.hint,
                "widget_wrapper": {"class": f"{_WRAPPERS}.{_WIDGETS[option.kind]}"},
            }
        )
    elif option.kind == "choice":
        parameter = QgsProcessingParameterEnum(
            name,
            label,
            list(option.choices),
            defaultValue=option.default,
            optional=optional,
            usesStaticStrings=True,
        )
    elif option.kind == "flag":
        parameter = QgsProcessingParameterBoolean(
            name, label, defaultValue=option.read(None), optional=optional
        )
    elif option.kind == "crs":
        parameter = QgsProcessingParameterCrs(name, label, optional=True)
    elif option.kind == "number":
        kind = QgsProcessingParameterNumber.Type.Double
        parameter = QgsProcessingParameterNumber(name, label, kind, optional=True)
    else:
        parameter = QgsProcessingParameterString(name, label, optional=True)
    if option.kind == "creation options":
        parameter.setMetadata({"widget_wrapper": _RASTER_OPTIONS})
    parameter.setHelp(option.help)
    if option.advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def value_of(option: Option, value: Any, context: QgsProcessingContext) -> Any:
    """What an option is to read, of any of the forms in which Processing takes its value."""
    value = evaluate(option.name, value, context)
    if option.kind != "crs" or value is None:
        return value
    from ...core.host.crs import text_of
    from ...core.host.crs_text import wkt_for

    if isinstance(value, str) and wkt_for(value):
        return value  # from which QGIS might drop the heights
    crs = QgsProcessingUtils.variantToCrs(value, context)  # such as a layer's, or the project's
    is_unset = isinstance(value, QgsCoordinateReferenceSystem)
    return text_of(crs) if crs.isValid() or is_unset else value


def evaluate(name: str, value: Any, context: QgsProcessingContext) -> Any:
    """The value, or that of its expression; None for NULL.

    Processing's own accessors turn a failed expression or an unknown choice into the default.
    """
    if isinstance(value, QgsProperty):
        expression = value.asExpression()
        value, succeeded = value.value(context.expressionContext())
        if not succeeded and expression not in ("", "NULL"):
            raise RunError(
                tr("{0}: the expression {1} gives no value. Correct it.").format(
                    named(name), expression
                )
            )
    return None if type(value) in NULL_TYPES else value
