"""Transitions between stages in; survival, fertility and fission out."""
