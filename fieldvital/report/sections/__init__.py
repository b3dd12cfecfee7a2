"""The sections that any study can have. Each module's `sections` returns those that apply to the findings."""
