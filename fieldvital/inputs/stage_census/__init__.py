"""[stage_census]: marked individuals, each with a stage or a size at each census."""
