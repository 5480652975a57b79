"""Where the stand-alone application starts."""

import os

from myomark.cli.main import main
from myomark.files.places import data_folder

# Compiled code can't be kept inside a bundle, which may be read-only or signed.
os.environ.setdefault("NUMBA_CACHE_DIR", str(data_folder("compiled")))
main()
