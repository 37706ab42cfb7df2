"""The shape of the source."""

import ast
import re
from collections import Counter

from ellipsoid_tools.core.host.wording import LABELS

from support import ROOT, SOURCES

# Each imports only from those after it.
ORDER = ("ui", "runs", "conversions", "sources", "sinks", "references", "values", "host", "geodesy")


def folder_of(parts):
    return next((part for part in parts if part in ORDER), None)


def imports(path):
    """The parts of the full name of everything that the file imports."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.ImportFrom):
            package = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            module = node.module.split(".") if node.module else []
            yield from ((*package, *module, alias.name) for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)


def test_imports_run_one_way():
    for path in ROOT.glob("core/*/**/*.py"):
        own = folder_of(path.relative_to(ROOT).parts)
        barred = {*ORDER[: ORDER.index(own)], "QtWidgets", "gui"}
        barred |= {"qgis", "osgeo"} if own == "geodesy" else set()
        barred |= {"sinks"} if own == "sources" else set()
        for parts in imports(path):
            assert barred.isdisjoint(parts[:3]), (path, parts)


def test_only_a_description_knows_which_conversion_it_is():
    private = {"ellipsoid_change", "reference_change", "systems", "latitudes"}
    for path in SOURCES:
        if path.parent.name not in ("conversions", "geodesy"):
            assert not [p for p in imports(path) if "conversions" in p and private & set(p)], path
            text = path.read_text(encoding="utf-8")
            assert not re.search(r"conversion(\.id|\.writes)? (is|==|!=) (?!None)[A-Z\"(]", text)


def test_a_folder_can_be_taken_in_at_a_glance():
    for folder in {path.parent for path in SOURCES} - {ROOT / "core" / "geodesy"}:
        assert len(list(folder.glob("[!_]*.py"))) <= 14, folder


def test_every_parameter_in_a_message_has_a_label(plugin):
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES)
    texts = (n.value for tree in trees for n in ast.walk(tree) if isinstance(n, ast.Constant))
    used = {name for each in texts for name in re.findall(r"\[([A-Z_]{4,})[=\]]", str(each))}
    assert "HEIGHT_FIELD" in used
    assert used - {"NSEW"} <= set(LABELS)  # but for a pattern of hemispheres


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES)
    nodes = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    counts = Counter(node.name.lstrip("_") for node in nodes)
    assert [name for name, count in counts.items() if count > 1] == []
