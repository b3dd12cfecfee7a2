"""The ages and lifetimes that a model implies."""
