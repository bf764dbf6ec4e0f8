"""I2C, one edge at a time."""
