"""One module for each detector. Its name is the detector's name, and it defines ``DETECTOR``."""
