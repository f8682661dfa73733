"""The objects that everything else exchanges."""
