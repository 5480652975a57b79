"""Where Myomark keeps its own files, and how it writes any file safely."""
