"""From a campaign file to supervised runs, and from their records to Parquet."""
