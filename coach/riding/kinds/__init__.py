"""Each kind of source in a file of its own: its words, what it can do, and how it is found and opened."""
