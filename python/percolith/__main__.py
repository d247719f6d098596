"""`python -m percolith`"""

import sys

from .cli import main

sys.exit(main())
