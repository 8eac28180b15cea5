"""Make the manual's small copies of the figures in output/."""

from pathlib import Path

from PIL import Image

PREFIXES = {"output/figures/figure_*.png": "study_", "output/papers/*.png": "", "output/*.png": ""}

for pattern, prefix in PREFIXES.items():
    for path in set(Path().glob(pattern)) - {Path("output/demo.png")}:
        with Image.open(path) as image:
            image.thumbnail((1100, 1100), Image.Resampling.LANCZOS)
            small = image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
        small.save(Path(__file__).with_name(prefix + path.name), optimize=True)
