"""The public classes. They wrap the layers below and hold no mathematics of their own."""
