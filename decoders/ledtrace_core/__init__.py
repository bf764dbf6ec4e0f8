"""What PulseView and the command line share: chips, limits and edge-at-a-time bus engines.

Standard library only, Python 3.4, and relative imports, so that a copy works inside any package.
"""

__version__ = "0.1.0"
