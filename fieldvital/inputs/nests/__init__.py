"""[nests]: visits to nests."""
