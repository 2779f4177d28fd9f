"""The bridge to Singular: finding and driving the process, writing code, reading replies."""
