"""Build the Cython kernels. Everything else is declared in pyproject.toml."""

import os
import sys
import sysconfig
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

# The lanes are built once for each instruction set, and imported only where the processor has it.
AVX2 = ["-mavx2", "-mpopcnt"]
AVX512 = [*AVX2, "-mavx512bw", "-mavx512dq", "-mavx512vl"]
IS_X86 = sysconfig.get_platform().endswith("x86_64")
TARGETS = {"lanes_avx2": AVX2, "lanes_avx512": AVX512} if IS_X86 else {}


def extension(name: str, source: Path) -> Extension:
    """Describe a module for the stable ABI, so that one wheel serves Python 3.11 and later."""
    return Extension(
        name,
        [source.as_posix()],
        include_dirs=[SOURCES.as_posix()],
        depends=[header.as_posix() for header in SOURCES.glob("*/*.h")],
        extra_compile_args=FLAGS + SANITIZER + TARGETS.get(source.stem, []),
        extra_link_args=SANITIZER,
        define_macros=[("Py_LIMITED_API", "0x030B0000")],
        py_limited_api=True,
    )


kernels = [
    extension(f"netcascade._kernels.{source.stem}", source)
    for source in sorted(SOURCES.glob("*/*.pyx"))
]

# Cython translates in processes, which may import this file again.
if __name__ == "__main__":
    setup(
        ext_modules=cythonize(
            [*kernels, extension(SHARED, SOURCES / "_shared.c")],
            build_dir="build",
            nthreads=os.cpu_count(),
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
        options={
            "build_ext": {"parallel": os.cpu_count()},
            "bdist_wheel": {"py_limited_api": "cp311"},
        },
    )
