"""The parts of the course editor: its charts, its map, its tools and its list of edits."""
