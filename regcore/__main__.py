import sys

from regcore.cli import main

sys.exit(main())
