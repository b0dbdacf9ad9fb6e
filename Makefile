PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CONDA ?= $(firstword $(foreach tool,micromamba mamba conda,$(shell command -v $(tool))))
PYTHON_VERSION := $(shell $(firstword $(wildcard $(BIN)/python) $(PYTHON)) \
  -c 'import sys; print(*sys.version_info[:2], sep=".")')

# These start ROS processes that keep real time, and mostly wait, so two run at once.
LIVE_TESTS := test/gazebo test/manual test/ros

.PHONY: demo gazebo test lint

demo: $(VENV)/ros.stamp
	$(BIN)/safe-dist-cbf run formation --out out/formation

gazebo: $(VENV)/ros.stamp .gazebo/python$(PYTHON_VERSION).stamp

test: $(VENV)/dev.stamp
	$(BIN)/python -m pytest --numprocesses auto $(LIVE_TESTS:%=--ignore=%)
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal $(LIVE_TESTS)

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(VENV)/ros.stamp: setup.py
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[ros]"
	touch $@

$(VENV)/dev.stamp: $(VENV)/ros.stamp
	$(BIN)/python -m pip install --quiet --editable ".[ros,test,lint]"
	touch $@

# Gazebo Harmonic, with bindings for the Python of $(VENV).
.gazebo/python%.stamp:
	$(if $(CONDA),,$(error make gazebo needs micromamba, mamba or conda on PATH))
	rm -rf .gazebo
	"$(CONDA)" create --yes --quiet --prefix "$(CURDIR)/.gazebo" \
	  --override-channels --channel conda-forge gz-sim8 gz-transport14-python python=$*
	touch $@
