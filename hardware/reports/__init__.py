"""The report of a device check: its file, the blanking of names and ids, and its replay."""
