"""Extension modules, built from ``cython_src/``.

Kernels check nothing: the classes of ``netcascade.model`` vouch for the arrays that they get.
Each takes ``cancelled``, an array of one byte, and returns early with an incomplete result
once another thread has set it.
"""

from importlib.util import find_spec
from pathlib import Path

if find_spec(f"{__name__}.queue") is None:
    raise ImportError(
        f"Python found netcascade's source in {Path(__file__).parents[1]}, where the kernels are "
        "not built. To use an installed netcascade, start Python in another folder. To use this "
        "one, run `pip install --editable .` in the folder that holds setup.py."
    )
