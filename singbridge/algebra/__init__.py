"""Fields, commutation rules and the arithmetic of operators."""
