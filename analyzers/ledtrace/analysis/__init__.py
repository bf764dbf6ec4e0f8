"""A decoded capture: its traffic, currents and timing. It knows no board file."""
