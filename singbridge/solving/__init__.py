"""From factors to solutions. The algebra stays in our fields; SymPy only holds the answers."""
