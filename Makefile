# Each target makes the virtual environment that it needs.

PYTHON ?= python3
KERNELS := setup.py $(wildcard cython_src/*/*)
DEV := $(CURDIR)/.venv/bin

# Real networks are not part of the project. Without this folder, what needs them is skipped.
NETCASCADE_TEST_DATA ?= $(wildcard $(abspath ../shared/data))
ifneq ($(NETCASCADE_TEST_DATA),)
export NETCASCADE_TEST_DATA
export NETCASCADE_DATA ?= $(NETCASCADE_TEST_DATA)/snap:$(NETCASCADE_TEST_DATA)/diffusion
endif

.PHONY: demo test lint docs figures gallery verify bench package sanitize oldest clean

demo: .venv-demo/installed
	.venv-demo/bin/python examples/demo.py $(if $(NETWORK),"$(NETWORK)")

test: .venv/built
	"$(DEV)/pytest" -n auto --dist loadfile

lint: .venv/built
	"$(DEV)/ruff" check
	"$(DEV)/ruff" format --check
	"$(DEV)/mypy"
	"$(DEV)/lint-imports"

docs: .venv/built
	"$(DEV)/sphinx-build" --quiet --fail-on-warning --keep-going --fresh-env docs output/manual
	@echo "The manual is output/manual/index.html"

# Takes QUICK=1, SCHOOL=file and REDRAW=1.
figures: .venv/built
	"$(DEV)/python" examples/figures

# Runs the replications and the examples in full, and renews the manual's copies of all figures.
gallery: .venv/built
	for script in examples/*.py; do "$(DEV)/python" $$script || exit; done
	for script in examples/papers/*_*.py; do \
		"$(DEV)/python" $$script "$(NETCASCADE_TEST_DATA)/diffusion" || exit; done
	"$(DEV)/python" docs/figures/shrink.py

verify: .venv/built .venv/peers
	"$(DEV)/pytest" verification

# Takes ONLY="topic topic.function".
bench: .venv/built .venv/peers
	"$(DEV)/python" -m benchmarks $(ONLY)

# Builds the sdist, installs from it, and runs the main job outside the checkout.
package: .venv/built
	rm -rf dist build/package
	"$(DEV)/python" -m build --sdist --no-isolation > /dev/null
	$(PYTHON) -m venv build/package
	build/package/bin/pip install --quiet --no-compile dist/*.tar.gz
	cd build/package && bin/python -I ../../examples/demo.py && bin/netcascade --version

# The tests, on a copy whose kernels have bounds checks and AddressSanitizer. Needs GCC.
sanitize: .venv/built
	rm -rf build/sanitize && mkdir -p build/sanitize
	cp -R *.py *.toml *.md cython_src datasets docs examples netcascade tests build/sanitize
	cd build/sanitize && NETCASCADE_SANITIZE=1 "$(DEV)/python" setup.py --quiet build_ext --inplace --force
	cd build/sanitize && PYTHONPATH="$$PWD" PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		"$(DEV)/pytest" -n auto --dist loadfile

# The tests, on the oldest dependencies that pyproject.toml allows.
oldest: .venv/built
	$(PYTHON) -m venv --clear .venv-oldest
	sed -n 's/^ *"\([A-Za-z]*\)>=\([0-9.]*\)",$$/\1==\2/p' pyproject.toml > .venv-oldest/pins.txt
	.venv-oldest/bin/pip install --quiet --constraint .venv-oldest/pins.txt --editable ".[test]"
	.venv-oldest/bin/pytest -n auto --dist loadfile

clean:
	rm -rf .venv .venv-* build dist output *.egg-info netcascade/_kernels/*.so

.venv-demo/installed: pyproject.toml $(KERNELS) $(shell find netcascade -name '*.py')
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet .
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	"$(DEV)/pip" install --quiet --editable ".[dev]"
	touch $@ .venv/built

.venv/built: $(KERNELS) | .venv/installed
	"$(DEV)/python" setup.py --quiet build_ext --inplace
	touch $@

.venv/peers: .venv/installed
	"$(DEV)/pip" install --quiet --editable ".[bench]"
	touch $@
