"""The model in Pyomo, one short function per family of constraints, and its matrices."""
