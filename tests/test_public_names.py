"""What users' scripts and models rely on. Entries of tests/stored may be added, never changed."""

import inspect
import json
import shutil

from qgis import processing
from qgis.core import QgsApplication, QgsExpression, QgsProcessingParameterDefinition

from ellipsoid_tools.core import geodesy
from ellipsoid_tools.core.conversions.latitudes import KIND_PREFIXES
from ellipsoid_tools.core.host.ellipsoids import field_suffix
from ellipsoid_tools.core.references.steps import BY_FRAME
from ellipsoid_tools.core.references.witnessing.names import TIDE_SUFFIXES
from ellipsoid_tools.core.runs.tracks.output import field_names
from ellipsoid_tools.core.sources.granules.granule_source import FIELDS

from support import ROOT, SAMPLES, close, column, height_changes, load_model, table

STORED = json.loads((ROOT / "tests" / "stored" / "names.json").read_text())
# auto is still metres, unless the input proves another unit: then the old result was wrong.
NEWER_DEFAULTS = {"LENGTH_UNIT": "auto"}


def test_algorithms(plugin):
    provider = QgsApplication.processingRegistry().providerById("ellipsoidtools")
    assert {each.name() for each in provider.algorithms()} == set(STORED["algorithms"])
    for name, stored in STORED["algorithms"].items():
        algorithm = provider.algorithm(name)
        parameters = {each.name(): each for each in algorithm.parameterDefinitions()}
        for parameter in stored["parameters"].split():
            del parameters[parameter]
        for parameter, choices in stored["choices"].items():
            choice = parameters.pop(parameter)
            assert choice.usesStaticStrings()
            assert choice.defaultValue() == NEWER_DEFAULTS.get(parameter, choices.split()[0])
            assert set(choice.options()) >= set(choices.split())
        assert set(stored.get("optional", "").split()) <= set(parameters)
        optional = QgsProcessingParameterDefinition.Flag.FlagOptional
        assert all(newer.flags() & optional for newer in parameters.values())
        assert {each.name() for each in algorithm.outputDefinitions()} >= set(
            stored["outputs"].split()
        )
        if stored["fields"]:
            assert " ".join(algorithm.conversion.writes) == stored["fields"]


def test_parts_of_field_names():
    assert KIND_PREFIXES.items() >= STORED["kind_prefixes"].items()
    assert TIDE_SUFFIXES.items() >= STORED["tide_suffixes"].items()
    assert list(FIELDS) == STORED["granule_fields"].split()
    assert " ".join(field_names("angle")) == f"{STORED['crossover_fields']} {STORED['rate_field']}"
    assert " ".join(field_names("distance")) == STORED["repeat_fields"]
    assert BY_FRAME.field == STORED["frame_field"]
    for name, suffix in STORED["field_suffixes"].items():
        assert field_suffix(geodesy.get_ellipsoid(name)) == suffix


def test_expression_functions(plugin):
    for name, stored in STORED["expressions"].items():
        parameters = QgsExpression.Functions()[QgsExpression.functionIndex(name)].parameters()
        count = len(stored.split())
        assert [each.name() for each in parameters[:count]] == stored.split()
        assert all(each.optional() for each in parameters[count:])


def test_python_api():
    assert set(geodesy.__all__) == set(STORED["api"])
    for name, stored in STORED["api"].items():
        parameters = inspect.signature(getattr(geodesy, name)).parameters.values()
        found = [p.name if p.default is p.empty else f"{p.name}={p.default}" for p in parameters]
        count = len(stored.split())
        assert found[:count] == stored.split()
        assert all("=" in newer for newer in found[count:])
    for name, parts in STORED["results"].items():
        required = [each for each in STORED["api"][name].split() if "=" not in each]
        arguments = [
            "WGS84" if each in ("source", "target", "ellipsoid") else 1 for each in required
        ]
        assert getattr(geodesy, name)(*arguments)._fields == tuple(parts.split())


def test_a_stored_model(plugin):
    model = load_model(ROOT / "tests" / "stored" / "first_release.model3")
    old, new = (table("h", [(h, "Point (0 0)")], "Point") for h in (10, 8))
    assert model.validate() == (True, [])
    assert height_changes(model, OLD=old, OLD_HEIGHT="h", NEW=new, NEW_HEIGHT="h") == close([-1.3])


def test_a_stored_model_with_the_tide_system(plugin):
    model = load_model(ROOT / "tests" / "stored" / "second_release.model3")
    old, new = (table("h", [(h, "Point (0 0)")], "Point") for h in (10, 8))
    missions = {"OLD_MISSION": "ICESat", "NEW_MISSION": "ICESat-2"}
    changes = height_changes(model, OLD=old, OLD_HEIGHT="h", NEW=new, NEW_HEIGHT="h", **missions)
    assert changes == close([8 - (10 - 0.7 - 0.06029)], 1e-6)


def test_a_stored_model_from_granules_to_differences(plugin, tmp_path):
    model = load_model(ROOT / "tests" / "stored" / "third_release.model3")
    assert model.validate() == (True, [])
    granules = [str(SAMPLES / f"ice_cap_{name}.h5") for name in ("glah14_2004", "atl06_2020")]
    dem = shutil.copy(SAMPLES / "ice_cap_dem_2004.tif", tmp_path)  # QGIS writes beside it
    inputs = {"GRANULES": granules, "DEM": str(dem)}
    outputs = {each.name(): "memory:" for each in model.destinationParameterDefinitions()}
    results = processing.run(model, inputs | outputs)
    crossovers, minus_dem = (results[name] for name in outputs)
    # The ice cap has thinned by 0.5 m at its summit, and by 3 m at its edge.
    assert max(column(crossovers, "dh")) == close(-0.5, 0.02)
    assert min(column(minus_dem, "dh")) == close(-3, 0.02)


def test_a_stored_model_with_feet_and_repeats(plugin):
    model = load_model(ROOT / "tests" / "stored" / "fourth_release.model3")
    assert model.validate() == (True, [])
    (output,) = (each.name() for each in model.destinationParameterDefinitions())
    granule = str(SAMPLES / "ice_cap_atl06_2020.h5")
    dh = column(processing.run(model, {"GRANULES": granule, output: "memory:"})[output], "dh")
    assert len(dh) > 1000 and max(map(abs, dh)) < 1e-6
