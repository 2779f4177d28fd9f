"""What is peculiar to one notation. Each file rewrites text for the grammar, or names functions."""
