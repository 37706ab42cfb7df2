"""From the description of an option to a Processing parameter, and from its value back."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProperty,
)

from ...core.conversions.options import Option
from ...core.geodesy import Ellipsoid
from ...core.host.compat import NULL_TYPES
from ...core.host.ellipsoids import find_ellipsoid
from ...core.host.errors import RunError

# By name, so that qgis_process never imports a widget.
_ELLIPSOID_WIDGET = f"{__name__.rsplit('.', 2)[0]}.ellipsoid_wrapper.EllipsoidWidget"
_TRUTH = {
    **dict.fromkeys(("true", "1", "1.0", "yes", "on"), True),
    **dict.fromkeys(("false", "0", "0.0", "no", "off", ""), False),
}


def define(option: Option) -> QgsProcessingParameterDefinition:
    """The parameter for an option."""
    name, label = option.name, option.label
    if option.kind == "ellipsoid":
        parameter = QgsProcessingParameterString(name, label, optional=not option.required)
        parameter.setMetadata({"widget_wrapper": {"class": _ELLIPSOID_WIDGET}})
    elif option.kind == "choice":
        parameter = QgsProcessingParameterEnum(
            name, label, list(option.choices), defaultValue=option.default, usesStaticStrings=True
        )
    elif option.kind == "flag":
        parameter = QgsProcessingParameterBoolean(name, label, defaultValue=False)
    elif option.kind == "number":
        kind = QgsProcessingParameterNumber.Type.Double
        parameter = QgsProcessingParameterNumber(name, label, kind, optional=True)
    else:
        parameter = QgsProcessingParameterString(name, label, optional=True)
    parameter.setHelp(option.help)
    if option.advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def evaluate(name: str, value: Any, context: QgsProcessingContext) -> Any:
    """The value, or that of its expression; None for NULL.

    Processing's own accessors turn a failed expression or an unknown choice into the default.
    """
    if isinstance(value, QgsProperty):
        expression = value.asExpression()
        value, succeeded = value.value(context.expressionContext())
        if not succeeded and expression not in ("", "NULL"):
            raise RunError(f"{name}: the expression {expression} gives no value. Correct it.")
    return None if type(value) in NULL_TYPES else value


def read(option: Option, value: Any) -> Ellipsoid | str | float | bool | None:
    """An option's checked value."""
    if isinstance(value, Ellipsoid):
        return value
    text = "" if value is None else str(value)
    try:
        return _parse(option, text)
    except ValueError as error:
        raise RunError(f"{option.name}: {error}") from error


def _parse(option: Option, text: str) -> Ellipsoid | str | float | bool | None:
    if option.kind == "text":
        return text
    text = text.strip()
    if option.kind == "choice":
        if text and text not in option.choices:
            raise ValueError(f"'{text}' is not a choice. Give one of {', '.join(option.choices)}.")
        return text or option.default
    if option.kind == "flag":
        if text.lower() not in _TRUTH:
            raise ValueError(f"'{text}' is neither true nor false. Give one of those.")
        return _TRUTH[text.lower()]
    if not text:
        if option.required:
            raise ValueError("Choose an ellipsoid or a mission, such as TOPEX or ICESat-2.")
        return None
    if option.kind == "ellipsoid":
        return find_ellipsoid(text)
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        raise ValueError(f"'{text}' is not a number. Write it with a decimal point.") from None
