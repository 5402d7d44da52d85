"""The paper's algorithms on matrices and cones. Knows nothing of energy."""
