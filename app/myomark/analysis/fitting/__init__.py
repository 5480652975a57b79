"""Fitting a detector's parameters to what a rater has reviewed."""
