"""What nests and collars have in common: estimates for parts of one table."""
