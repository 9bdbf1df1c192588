"""From the Parquet files of a campaign to its audit, tables, figures and documents."""
