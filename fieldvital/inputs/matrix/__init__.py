"""[matrix]: a projection matrix that is already estimated."""
