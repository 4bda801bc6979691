"""Building the Derny that needs no Python, and checking that its libraries exist for each system."""
