"""The output formats of `currents`."""
