"""Build the Cython kernels. Everything else is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCES = Path("cython_src")

# Cython's code for typed memoryviews is most of a small kernel, so all kernels share one copy.
SHARED = "netcascade._kernels._shared"

# `make sanitize` builds with bounds checks and AddressSanitizer.
CHECKED = bool(os.environ.get("NETCASCADE_SANITIZE"))
SANITIZER = ["-fsanitize=address", "-O1", "-g"] if CHECKED else []

# Fused multiply-adds would make floating-point results depend on the processor.
FLAGS = ["/O2"] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off"]

kernels = [
    Extension(
        f"netcascade._kernels.{source.stem}",
        [source.as_posix()],
        include_dirs=[SOURCES.as_posix()],
        depends=[header.as_posix() for header in SOURCES.glob("*/*.h")],
        extra_compile_args=FLAGS + SANITIZER,
        extra_link_args=SANITIZER,
    )
    for source in sorted(SOURCES.glob("*/*.pyx"))
]

setup(
    ext_modules=cythonize(
        [*kernels, Extension(SHARED, ["cython_src/_shared.c"], extra_compile_args=FLAGS)],
        build_dir="build",
        include_path=[SOURCES.as_posix()],
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
