"""The public names of the package."""

import netcascade as nc


def public_objects():
    for module in (nc, nc.datasets, nc.plot, nc.theory):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)
