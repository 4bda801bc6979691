"""Keeping the names of earlier releases working, with no forwarding modules."""
