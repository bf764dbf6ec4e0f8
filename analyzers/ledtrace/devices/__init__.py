"""A chip joined to a capture: its engine, its model and its checks."""
