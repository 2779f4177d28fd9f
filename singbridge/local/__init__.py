"""Operators in one variable near a point: exponents, series, degree bounds, the p-curvature."""
