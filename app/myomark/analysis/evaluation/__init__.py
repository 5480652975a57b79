"""Scoring detectors: on simulations, as in the papers, or on a rater's annotations or cues."""
