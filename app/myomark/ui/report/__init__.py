"""The PDF report. It is painted without widgets, so it needs no display and can run on any thread."""
