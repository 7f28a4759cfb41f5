PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := -m pip install --quiet --constraint constraints.txt
PUBLIC_DATA := $(or $(HRVSCREEN_PUBLIC_DATA),../shared/data)
# Tests and benchmarks start hundreds of Pythons, which would each compile the source again.
unexport PYTHONDONTWRITEBYTECODE

WINDOW_PACKAGES := python3-tk fonts-noto-core libfribidi0
FIRMWARE_PACKAGES := gcc-avr avr-libc arduino-core-avr arduino-builder avrdude
TEST_PACKAGES := $(WINDOW_PACKAGES) $(FIRMWARE_PACKAGES) gcc libc6-dev simavr libsimavr-dev \
	libelf-dev xvfb xdotool gettext poppler-utils systemd udev shellcheck git age
BUNDLE_PACKAGES := $(FIRMWARE_PACKAGES) dpkg-dev debian-archive-keyring
BOOT_PACKAGES := $(BUNDLE_PACKAGES) git mmdebstrap e2fsprogs qemu-system-x86 qemu-utils \
	dosfstools exfatprogs mtools sleuthkit

.PHONY: demo test boot-test lint setup models firmware flash offline-bundle screens pictures \
	translations bench clean

demo: $(VENV)/device.done  ## a sped-up screening of a simulated ECG; ARGS go to `hrvscreen demo`
	@if [ -n "$$DISPLAY" ]; then .ci/system-packages $(WINDOW_PACKAGES) || true; fi
	$(BIN)/hrvscreen demo $(ARGS)

# Many tests wait for a daemon or a window, so four workers pay even on two cores.
test: lint  ## lint, types and tests
	.ci/system-packages $(TEST_PACKAGES)
	$(BIN)/pytest --numprocesses 4 --dist worksteal $(ARGS)

boot-test: setup  ## the installed device in a virtual machine; DEBIAN=12 or 13, ARGS go to pytest
	.ci/system-packages $(BOOT_PACKAGES)
	$(BIN)/pytest tests/boot/steps.py tests/boot/upgrade.py --numprocesses 2 --dist loadfile \
		--verbose -raP --exitfirst --durations=0 --durations-min=1 $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(VENV)/dev.done  ## everything in Python, the desktop tool included

$(BIN)/python:
	$(PYTHON) -c "import ensurepip" 2>/dev/null || .ci/system-packages python3-venv
	$(PYTHON) -m venv $(VENV)

$(VENV)/device.done: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python $(PIP) --editable .
	touch $@

$(VENV)/dev.done: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python $(PIP) --editable '.[dev]'
	touch $@ $(VENV)/device.done

models: setup  ## retrain the shipped bundles and rewrite their cards
	$(BIN)/hrvscreen-export rebuild models --cohorts $(PUBLIC_DATA)/cohorts

firmware flash:  ## build the sketch, or write it to a board; BOARD=nano PORT=/dev/ttyUSB0
	.ci/system-packages $(FIRMWARE_PACKAGES)
	$(MAKE) -C firmware/arduino $(if $(filter flash,$@),flash,build size)

offline-bundle: setup  ## everything that a Pi with no network needs, in dist/
	.ci/system-packages $(BUNDLE_PACKAGES)
	systemd/offline-bundle.sh

screens: $(VENV)/device.done  ## a picture of every screen in every language and size
	.ci/system-packages $(WINDOW_PACKAGES)
	$(BIN)/hrvscreen gui --render build/screens

pictures: $(VENV)/device.done  ## the pictures in the README and the manual
	.ci/system-packages $(WINDOW_PACKAGES)
	$(BIN)/python -m tools.pictures

translations: setup  ## gather the sentences, compile the catalogues, list what is missing
	$(BIN)/python -m tools.translations

bench: .venv-bench/peers.done  ## the speed table; BENCH=detection runs that benchmark instead
	.ci/system-packages $(WINDOW_PACKAGES) xvfb xdotool
	OMP_NUM_THREADS=1 .venv-bench/bin/python -m benchmarks $(or $(BENCH),speed) $(ARGS)

.venv-bench/peers.done: pyproject.toml constraints.txt benchmarks/peers.txt | $(BIN)/python
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/python $(PIP) --editable '.[export]' --requirement benchmarks/peers.txt
	touch $@

clean:
	rm -rf build dist
