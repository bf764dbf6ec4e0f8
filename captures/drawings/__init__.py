"""The example waveforms, in a module for each bus."""

import importlib
import pkgutil

from .registry import EXAMPLES

__all__ = ["EXAMPLES"]

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")
