PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin

.DEFAULT_GOAL := help
.PHONY: help install demo test lint format pins

help:
	@echo "make demo     start the service on this machine, plan 200 deliveries and write a report"
	@echo "make install  install milkrun and the local service into $(VENV)"
	@echo "make test     run the tests (options for pytest go in ARGS)"
	@echo "make lint     run ruff, mypy, import-linter and cfn-lint"
	@echo "make format   format the code, and write docs/keys.md and docs/replies.md from the models"
	@echo "make pins     update constraints.txt"
	@echo "make deploy   deploy to your AWS account"

$(VENV)/bin/python:
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "Needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv "$(VENV)"

$(VENV)/.with-%: pyproject.toml constraints.txt | $(VENV)/bin/python
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[$*]'
	@touch "$@"

install: $(VENV)/.with-serve

demo: install
	"$(BIN)/python" scripts/demo.py examples/deliveries.json demo

test: $(VENV)/.with-dev
	PATH="$(BIN):$$PATH" pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: $(VENV)/.with-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports" --no-logo
	"$(BIN)/cfn-lint" template.yaml

format: $(VENV)/.with-dev
	"$(BIN)/ruff" check --select I --fix .
	"$(BIN)/ruff" format .
	"$(BIN)/python" -m scripts.key_reference
	"$(BIN)/python" -m scripts.reply_reference

pins: $(VENV)/.with-dev
	"$(BIN)/uv" pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file constraints.txt $(ARGS)

include deploy.mk
