"""Rules-based equity indices from YAML definitions and Parquet market data."""
