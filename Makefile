PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test quick lint docs benchmarks simulations accuracy forecasts planted-errors soak live-check lock

demo: $(READY)
	$(BIN)/fracstat demo

test: $(READY) .venv-s3/bin/weed
	$(BIN)/python -m pytest -n 2 --dist worksteal

quick: $(READY)
	$(BIN)/python -m pytest -n 2 --dist worksteal -m "not slow"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual and the API reference, in site/. A broken link or anchor fails the build.
docs: $(READY)
	$(BIN)/mkdocs build

benchmarks: $(READY)
	$(BIN)/python -m benchmarks.speed $(FLAGS)
	$(BIN)/python -m benchmarks.backfill $(FLAGS)
	$(BIN)/python -m benchmarks.flows $(FLAGS)
	$(BIN)/python -m benchmarks.long_history $(FLAGS)

simulations: $(READY)
	$(BIN)/python -m benchmarks.simulations $(FLAGS)
	$(BIN)/python -m benchmarks.headline $(FLAGS)
	$(BIN)/python -m benchmarks.explosive $(FLAGS)
	$(BIN)/python -m benchmarks.mean_breaks $(FLAGS)
	$(BIN)/python -m benchmarks.memory_changes $(FLAGS)
	$(BIN)/python -m benchmarks.estimators $(FLAGS)
	$(BIN)/python -m benchmarks.arfima $(FLAGS)

accuracy: $(READY)
	$(BIN)/python -m benchmarks.real_shocks $(FLAGS)
	$(BIN)/python -m benchmarks.fred_md_verdicts
	$(BIN)/python -m benchmarks.verdicts $(FLAGS)
	$(BIN)/python -m benchmarks.moving_means $(FLAGS)
	$(BIN)/python -m benchmarks.overlap_and_cycles $(FLAGS)
	$(BIN)/python -m benchmarks.dates $(FLAGS)
	$(BIN)/python -m benchmarks.calibration
	$(BIN)/python -m benchmarks.alerts $(FLAGS)
	$(BIN)/python -m benchmarks.replay $(FLAGS)

planted-errors: $(READY)
	$(BIN)/python -m benchmarks.planted_errors $(FLAGS)

forecasts: $(READY) .venv-peers/.ready
	$(BIN)/python -m benchmarks.forecasts.scoreboard $(FLAGS)
	$(BIN)/python -m benchmarks.forecasts.cost $(FLAGS)

# statsforecast needs an older pandas than fracstat.
.venv-peers/.ready:
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet statsforecast==2.1.1
	touch $@

# SeaweedFS, the S3 server of the tests. Where it cannot be installed, those tests skip.
CONDA ?= $(shell command -v micromamba || command -v mamba || command -v conda)
.venv-s3/bin/weed:
	-$(if $(CONDA),$(CONDA) create --quiet --yes --prefix "$(CURDIR)/.venv-s3" \
		--override-channels --channel conda-forge seaweedfs=4.18,\
		@echo "The tests of S3 need micromamba, mamba or conda to install their server.")

soak: $(READY)
	$(BIN)/python -m benchmarks.soak $(FLAGS)

# Asks the real FRED and Yahoo, which no test does.
live-check: $(READY)
	$(BIN)/python -m benchmarks.live_check

# Rewrite the pins from what is installed.
lock: $(READY)
	$(BIN)/python -m pip freeze --exclude-editable --exclude setuptools > constraints.txt

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@
