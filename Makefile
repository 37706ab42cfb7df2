# QGIS's bindings belong to the system's Python, which need not be first on the PATH.
PYTHON ?= /usr/bin/python3
BIN := .venv/bin
# The clone can have any name. This folder holds a link to it called ellipsoid_tools.
IMPORTS := .venv/imports
# numpy's types differ from version to version, so mypy gets one of its own.
TYPES := .venv/types
export PYTHON
export QT_QPA_PLATFORM ?= offscreen
RUN := PYTHONPATH="$(CURDIR)/$(IMPORTS)" $(BIN)/python -m ellipsoid_tools.scripts
READING_THE_DATABASE := tests/core/references tests/core/conversions tests/laws \
	tests/core/runs/test_raster_geoids.py tests/core/runs/test_subtract_dem.py \
	tests/test_stored_data.py tests/ui/test_download.py

.PHONY: demo zip test test-newest lint environment accuracy sweep bench generated screenshot

demo:
	@sh scripts/install-system.sh
	@$(PYTHON) -B scripts/demo.py

zip:
	@$(or $(shell command -v $(PYTHON)),python3) scripts/build_zip.py

# Python's debug allocator turns a use of a freed wrapper from a rare crash into a certain one.
test: lint
	PYTHONMALLOC=debug $(BIN)/python -m pytest

# The whole suite on the newest libraries. Then whatever reads PROJ's database, on the newest one.
test-newest:
	@sh scripts/install-system.sh proj-data git
	PYTHONMALLOC=debug sh scripts/newest.sh python -m pytest
	sh scripts/newest.sh --database python -m pytest $(READING_THE_DATABASE)

# QGS105 bars passing iface, which QGIS itself does. The QGS2 rules guess by a method's name alone.
lint: environment $(TYPES)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	MYPYPATH=$(IMPORTS):$(TYPES) $(BIN)/mypy -p ellipsoid_tools
	$(BIN)/flake8 --select=QGS --extend-ignore=QGS105,QGS2 __init__.py plugin.py core ui
	$(BIN)/bandit -q -r __init__.py plugin.py core ui

accuracy: environment
	@$(RUN).accuracy

sweep: environment
	@$(RUN).sweep_grids "$(GRIDS)"

bench: environment
	@sh scripts/install-system.sh gdal-bin
	@$(RUN).bench

generated: environment
	$(RUN).make_samples
	$(RUN).make_model
	$(RUN).make_reference

screenshot: environment
	@sh scripts/install-system.sh xvfb xauth fonts-dejavu-core
	QT_QPA_PLATFORM=xcb xvfb-run -a -s "-screen 0 1760x690x24" env $(RUN).screenshot

environment:
	@sh scripts/install-system.sh python3-venv python3-matplotlib python3-pyproj proj-bin proj-data git ca-certificates
	@$(MAKE) --no-print-directory -s .venv/installed
	@mkdir -p $(IMPORTS) && ln -sfn "$(CURDIR)" $(IMPORTS)/ellipsoid_tools

# QGIS and GDAL are compiled against the system's numpy, so pip must leave it alone.
.venv/installed: requirements-dev.txt
	$(PYTHON) -m venv --system-site-packages .venv
	$(PYTHON) -c "import numpy; print('numpy==' + numpy.__version__)" > .venv/constraints.txt
	$(BIN)/python -m pip install -q -c .venv/constraints.txt -r requirements-dev.txt
	touch $@

$(TYPES)/installed: requirements-types.txt | environment
	rm -rf $(TYPES)
	$(BIN)/python -m pip install -q --no-deps --target $(TYPES) -r requirements-types.txt
	touch $@
