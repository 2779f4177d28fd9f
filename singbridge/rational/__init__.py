"""Operators with coefficients in K(x), on top of the engine and the bridge."""
