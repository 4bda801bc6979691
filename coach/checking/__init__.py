"""The check that a first owner runs on a real device, and its report."""
