"""Where the files of a batch are worked on."""
