"""λ under other rates."""
