"""Reading what instruments export, and writing results."""
