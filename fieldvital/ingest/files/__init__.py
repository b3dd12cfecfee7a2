"""Text files, workbooks, Parquet files and DataFrames, each read into a `Table` of text."""
