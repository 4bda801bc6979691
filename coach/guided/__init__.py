"""Tests of the rider and the trainer, ridden live: each step is prompted, loaded and recorded."""
