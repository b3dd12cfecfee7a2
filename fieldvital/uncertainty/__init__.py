"""Standard errors and intervals, by the delta method and by the bootstrap."""
