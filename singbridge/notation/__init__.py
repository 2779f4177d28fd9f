"""What people type: operators, equations, and the declarations of algebras."""
