"""From vital rates, or from a written life cycle, to a `MatrixModel`."""
