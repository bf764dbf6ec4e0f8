"""CSV and TSV from analyzers and oscilloscopes, recognised by the shape of the table and not by brand."""
