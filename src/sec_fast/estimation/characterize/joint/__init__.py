"""One fit of all standards, for the kernel that they share and the width that each adds."""
