"""Finding bursts."""
