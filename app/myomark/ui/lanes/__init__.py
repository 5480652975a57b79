"""The plot: lanes on one time axis, and the gestures on them."""
