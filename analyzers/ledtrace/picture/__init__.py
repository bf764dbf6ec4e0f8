"""What the LEDs look like and where they stand: one model for the terminal, image files and the report."""
