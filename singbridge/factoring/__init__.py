"""The engine: graded splits, faces, lifting and the poset of right divisors."""
