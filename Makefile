PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint

demo: $(VENV)/ros.stamp
	$(BIN)/safe-dist-cbf run formation --out out/formation

test: $(VENV)/dev.stamp
	$(BIN)/python -m pytest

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
