"""From a surveyed run to its distribution, with and without the broadening."""
