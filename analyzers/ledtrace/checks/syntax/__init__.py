"""What the entries of a board file are written in: TOML tables, values, globs and names."""
