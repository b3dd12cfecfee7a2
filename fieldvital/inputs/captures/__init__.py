"""[captures]: marked animals and the occasions on which they were caught."""
