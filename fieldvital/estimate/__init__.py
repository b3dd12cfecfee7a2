"""From validated records to rates, with their counts and variances. It knows no files, columns or settings."""
