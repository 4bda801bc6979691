"""The user's files as bytes and text: their folders, names and limits, the log and the preferences."""
