"""Installs the Go (hsi) kernel for Jupyter. The work is done by the program gohsi-kernel, not in Python."""
