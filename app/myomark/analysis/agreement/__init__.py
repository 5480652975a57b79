"""Agreement between two raters, or a rater and a detector."""
