# Each target makes the virtual environment that it needs.

PYTHON ?= python3
KERNELS := setup.py $(wildcard cython_src/*/*)
DEV := $(CURDIR)/.venv/bin
EXTRAS := tomllib.load(sys.stdin.buffer)["project"]["optional-dependencies"]

# Real networks are not part of the project. Without this folder, what needs them is skipped.
NETCASCADE_TEST_DATA ?= $(wildcard $(abspath ../shared/data))
ifneq ($(NETCASCADE_TEST_DATA),)
export NETCASCADE_TEST_DATA
export NETCASCADE_DATA ?= $(NETCASCADE_TEST_DATA)/snap:$(NETCASCADE_TEST_DATA)/diffusion
endif

.PHONY: demo test lint docs figures gallery verify bench wheel package sanitize oldest clean

demo: .venv-demo/installed
	@echo "Running the main job: a few seconds."
	@.venv-demo/bin/python examples/demo.py $(if $(NETWORK),"$(NETWORK)")

test: .venv/built
	@echo "Running the tests on all cores: about four minutes on two."
	@"$(DEV)/pytest" -n auto --dist loadfile

lint: .venv/built .venv/lint
	"$(DEV)/ruff" check
	"$(DEV)/ruff" format --check
	"$(DEV)/mypy"
	"$(DEV)/lint-imports"

docs: .venv/built .venv/docs
	@echo "Building the manual, and running its code: about two minutes."
	@"$(DEV)/sphinx-build" --quiet --fail-on-warning --keep-going --fresh-env docs output/manual
	@echo "The manual is output/manual/index.html"

# Takes QUICK=1, SCHOOL=file and REDRAW=1.
figures: .venv/built
	"$(DEV)/python" examples/figures

# Runs the replications and the examples in full, and renews the manual's copies of all figures.
gallery: .venv/built
	for script in examples/*.py; do "$(DEV)/python" $$script || exit; done
	mkdir -p output/papers && cd output/papers && \
		for script in ../../examples/papers/*.py; do "$(DEV)/python" $$script || exit; done
	"$(DEV)/python" docs/figures/shrink.py

verify: .venv/built .venv/bench
	"$(DEV)/pytest" verification

# Takes ONLY="topic topic.function".
bench: .venv/built .venv/bench
	"$(DEV)/python" -m benchmarks $(ONLY)

# The wheel is built from the sdist, which shows that the sdist is complete.
wheel: .venv/build
	@echo "Building the sdist, and from it one wheel for Python 3.11 and later: about a minute."
	@rm -rf dist && "$(DEV)/python" -m build --no-isolation > /dev/null && ls dist

# Installs the wheel, and runs the main job outside the checkout.
package: wheel
	$(PYTHON) -m venv --clear build/package
	build/package/bin/pip install --quiet --no-compile dist/*.whl
	cd build/package && bin/python -I ../../examples/demo.py && bin/netcascade --version

# The tests, on a copy whose kernels have bounds checks and AddressSanitizer. Needs GCC.
sanitize: .venv/built .venv/build
	rm -rf build/sanitize && mkdir -p build/sanitize
	cp -R *.py *.toml *.md cython_src datasets docs examples netcascade tests build/sanitize
	cd build/sanitize && NETCASCADE_SANITIZE=1 "$(DEV)/python" setup.py --quiet build_ext --inplace --force
	cd build/sanitize && PYTHONPATH="$$PWD" PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
		"$(DEV)/pytest" -n auto --dist loadfile

# The tests, on the oldest dependencies that pyproject.toml allows. The stored files of earlier
# releases are left out, since they hold the types and last digits of later pandas and SciPy.
oldest: .venv/built
	$(PYTHON) -m venv --clear .venv-oldest
	sed -n 's/^ *"\([A-Za-z]*\)>=\([0-9.]*\)",$$/\1==\2/p' pyproject.toml > .venv-oldest/pins.txt
	.venv-oldest/bin/pip install --quiet --constraint .venv-oldest/pins.txt --editable ".[test]"
	.venv-oldest/bin/pytest -n auto --dist loadfile --ignore tests/released

clean:
	rm -rf .venv .venv-* build dist output *.egg-info netcascade/_kernels/*.so

.venv-demo/installed: pyproject.toml $(KERNELS) $(shell find netcascade -name '*.py')
	@echo "Installing netcascade in .venv-demo, and compiling its kernels: a minute or two."
	@$(PYTHON) -m venv .venv-demo && .venv-demo/bin/pip install --quiet . && touch $@

.venv/bin/pip:
	@$(PYTHON) -m venv .venv

# Installing compiles the kernels. After that, only those that change are compiled again.
.venv/built: pyproject.toml $(KERNELS) | .venv/bin/pip
	@if [ -n "$(filter pyproject.toml,$?)" ]; then \
		echo "Installing what the tests need in .venv, and compiling the kernels: a minute or two."; \
		"$(DEV)/pip" install --quiet --editable ".[test]"; \
	else \
		echo "Compiling the kernels that have changed."; \
		$(MAKE) --silent .venv/build && "$(DEV)/python" setup.py --quiet build_ext --inplace; \
	fi
	@touch $@

# These install an extra of pyproject.toml by its list, which spares compiling the kernels again.
.venv/bench .venv/build .venv/docs .venv/lint: pyproject.toml | .venv/bin/pip
	@echo "Installing the extra '$(@F)' in .venv: up to a minute."
	@"$(DEV)/python" -c 'import sys, tomllib; print(*$(EXTRAS)["$(@F)"], sep="\n")' < pyproject.toml > $@.txt
	@"$(DEV)/pip" install --quiet --requirement $@.txt && touch $@
