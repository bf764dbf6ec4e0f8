"""I2C, on whole arrays."""
