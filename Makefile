# Every target sets up what it needs: a virtual environment in .venv, and the system's OpenGL libraries.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

FOLDERS := protocol scenes headless engine_plugin cli
MESA := libegl1 libgl1 libgl1-mesa-dri
VIRTUAL_SCREEN := xvfb xauth xdotool
PEERS := g++ librecast-dev

.PHONY: demo game test test-slow lint bench clean

demo: .venv/has-jostle
	@sh tools/system-packages.sh $(MESA)
	$(BIN)/jostle demo

GAME ?= fair.py
game: .venv/has-game
	@sh tools/system-packages.sh $(MESA)
	cd examples && for game in $(GAME) watcher.py; do \
		GAME=$$game ../$(BIN)/python setup.py --quiet build_apps --build-base ../build/$$(basename $$game .py) || exit; \
	done
	@echo "The games are in build/. Each folder with a platform's name is all that a player needs."

test-slow: CHOSEN := -m slow
test test-slow: lint
	@sh tools/system-packages.sh $(MESA) $(VIRTUAL_SCREEN)
	$(BIN)/jostle warm
	$(BIN)/python -m pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal $(CHOSEN)

# mypy wants the namespace on disk, so it looks at the checkout through a link named jostle.
lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --quiet .
	@mkdir -p .venv/namespace && ln -sfn "$(CURDIR)" .venv/namespace/jostle
	cd .venv/namespace && ../bin/mypy --config-file jostle/pyproject.toml \
		$(FOLDERS:%=-p jostle.%)

bench: .venv/has-bench
	@sh tools/system-packages.sh $(MESA) $(PEERS)
	$(BIN)/python benchmarks/report.py

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv .venv

# has-jostle is jostle alone, and any other has-NAME is jostle with that extra.
WANTED = jostle$(if $(filter-out jostle,$*),[$*])
.venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing $(WANTED) in .venv"
	@$(INSTALL) --editable "$(WANTED:jostle%=.%)"
	@$(BIN)/python -m compileall -q $(FOLDERS)
	@touch $@
