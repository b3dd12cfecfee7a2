"""What one unchanging matrix implies in the long run."""
