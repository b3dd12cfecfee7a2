"""What a run found, as plain data. It knows nothing of the study file or of the report."""
