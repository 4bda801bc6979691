"""Running a ride: the thread that joins a source, the live ride, the load and the recording."""
