"""One module for each command. Its name is the command's name, and it defines ``command``."""
