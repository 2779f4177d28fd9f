"""Other systems: SymPy, LaTeX, Graphviz, and text for Singular, Macaulay2 and Sage."""
