"""Write docs/algorithms.md from the algorithms and the expression functions themselves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from qgis.core import QgsApplication

from ..ui.algorithms.vector import VectorAlgorithm
from ..ui.expressions import DESCRIPTIONS
from .build_zip import ROOT
from .headless import qgis_with_plugin

PAGE = ROOT / "docs" / "algorithms.md"
INTRODUCTION = """# Algorithms and expression functions

<!-- Written by `make generated`. Change the descriptions in the code. -->

In a script, an algorithm's id is `ellipsoidtools:` followed by the name below. Pass a choice as its
text, and never as an index. [Input and output](data.md) says what the algorithms read and write,
and [Methods](methods.md) gives their formulas.

## Shared parameters

Each algorithm lists which of these it has. Its own table gives any that mean something else there.
"""
FUNCTIONS = """## Expression functions

These functions are in the group *Ellipsoid Tools* of the expression builder, and also work under
`qgis_process`. Their arguments are those of the [Python API](python.md), in degrees and metres.
NULL or a fill value gives NULL. An invalid value or an unknown name is an evaluation error.

| Example | Result | |
|---|---|---|"""
RESULTS = """Defaults are in bold. Every conversion returns its counts of rows as `CONVERTED`,
`MISSING` and `INVALID`.

In a field's name, `{target}` is the target ellipsoid, such as `wgs84`, or `custom` for numbers. In
a change of height reference it may be `egm96`, `egm2008` or `geoid` instead, and it ends in
`_free`, `_zero` or `_mean` if the tide system is known.
"""
USUAL = ("OUTPUT", "CONVERTED", "MISSING", "INVALID")


def row_of(parameter: Any) -> str:
    values = ""
    if parameter.type() == "boolean":
        values = "**true**, false" if parameter.defaultValue() else "true, **false**"
    elif parameter.type() == "enum":
        default = parameter.defaultValue()
        values = ", ".join(
            f"**{each}**" if each == default else each for each in parameter.options()
        )
    return f"| `{parameter.name()}` | {parameter.description()} | {values} | {parameter.help()} |"


def rows_of(algorithm: Any) -> dict[str, str]:
    shown = (
        each for each in algorithm.parameterDefinitions() if not each.flags() & each.FlagHidden
    )
    return {each.name(): row_of(each) for each in shown}


def shared_rows(algorithms: Sequence[Any]) -> dict[str, str]:
    """Of each parameter that several algorithms describe alike, its commonest row."""
    counts = Counter(named for each in algorithms for named in rows_of(each).items())
    shared: dict[str, str] = {}
    for (name, row), count in counts.most_common():
        if count > 1:
            shared.setdefault(name, row)
    return dict(sorted(shared.items()))


def table(rows: Iterable[str]) -> list[str]:
    return ["| Parameter | Label | Values | Meaning |", "|---|---|---|---|", *rows, ""]


def about_outputs(outputs: Sequence[Any], described: set[str]) -> list[str]:
    """Their names join those that have been ``described``."""
    names = [each.name() for each in outputs]
    if described.issuperset(names):
        return ["Returns " + ", ".join(f"`{name}`" for name in names) + ", as described above."]
    described.update(names)
    rows = (f"| `{each.name()}` | {each.description()} |" for each in outputs)
    return ["| Output | Meaning |", "|---|---|", *rows]


def page() -> str:
    algorithms = QgsApplication.processingRegistry().providerById("ellipsoidtools").algorithms()
    shared = shared_rows(algorithms)
    lines = [INTRODUCTION, *table(shared.values()), RESULTS]
    described: set[str] = set()
    for algorithm in algorithms:
        lines += [f"## `{algorithm.name()}`: {algorithm.displayName()}", ""]
        lines += [algorithm.shortHelpString(), ""]
        rows = rows_of(algorithm)
        common = [name for name, row in rows.items() if shared.get(name) == row]
        if common:
            listed = ", ".join(f"`{name}`" for name in common)
            lines += [f"Its [shared parameters](#shared-parameters) are {listed}.", ""]
        if own := [row for name, row in rows.items() if name not in common]:
            lines += table(own)
        if isinstance(algorithm, VectorAlgorithm):
            fields = ", ".join(f"`{name}`" for name in algorithm.conversion.writes)
            fields = fields.replace("`{kind}_lat`", "`gd_lat`, `gc_lat` or `par_lat`")
            lines += [f"Appends {fields}.", ""]
        if outputs := [o for o in algorithm.outputDefinitions() if o.name() not in USUAL]:
            lines += [*about_outputs(outputs, described), ""]
    lines.append(FUNCTIONS)
    lines += (f"| `{each.example}` | {each.result} | {each.summary} |" for each in DESCRIPTIONS)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    with qgis_with_plugin():
        PAGE.write_text(page(), encoding="utf-8")
