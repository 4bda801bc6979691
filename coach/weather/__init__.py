"""Race-day weather: asking Open-Meteo for a forecast along a course, and saying what it holds."""
