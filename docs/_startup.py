"""How the manual's pages show their results. Each page's kernel runs this first."""

import math
import warnings

import pandas as pd
from IPython import get_ipython

from netcascade.runner import progress

pd.set_option("display.width", 100, "display.max_columns", 12, "display.precision", 4)
progress._LONG_WORK = math.inf  # a page has no use for bars
warnings.formatwarning = lambda message, category, *_: f"{category.__name__}: {message}\n"

# A block shows its figure, and not also the text of the Axes or grid that a plot function returns.

text = get_ipython().display_formatter.formatters["text/plain"]
for kind in "matplotlib.axes._axes.Axes", "seaborn.axisgrid.FacetGrid":
    text.for_type(kind, lambda *_: None)
