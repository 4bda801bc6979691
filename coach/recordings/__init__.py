"""The file that a ride is recorded in: its format, its writer and its reader."""
