"""Live numbers from a game: Zwift through Sauce, and TrainingPeaks Virtual."""
