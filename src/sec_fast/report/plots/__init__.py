"""Figures. Importing a module here needs matplotlib, except `style`."""
