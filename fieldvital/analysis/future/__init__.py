"""Numbers through time, in constant or varying years."""
