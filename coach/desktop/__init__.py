"""What Derny asks of the operating system: a display, a menu entry and an orderly end."""
