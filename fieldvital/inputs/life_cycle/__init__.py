"""[life_cycle]: stages and arcs with named parameters."""
