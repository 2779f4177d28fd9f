"""Solutions of equations, as SymPy expressions."""
