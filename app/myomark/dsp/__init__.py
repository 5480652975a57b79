"""Signal processing that knows nothing of detectors or files."""
