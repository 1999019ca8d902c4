"""Files in, files out. Internal."""
