"""The window's check of a device."""
