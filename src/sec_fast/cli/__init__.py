"""The `sec-fast` command."""
