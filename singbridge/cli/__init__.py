"""The command line: commands, batch files and terminal output."""
