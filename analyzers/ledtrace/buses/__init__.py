"""The bus engines on whole arrays. `ledtrace_core.buses` holds their edge-at-a-time twins."""
