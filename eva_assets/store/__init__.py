"""DuckDB: the working store, and the results that are published from it."""
