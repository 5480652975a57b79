"""A rater's work on a recording: edits, history, trials and the stored file."""
