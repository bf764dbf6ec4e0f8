"""The colour and the position of each LED: one model for the terminal, image files and the report."""
