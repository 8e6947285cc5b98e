"""Every job of the workflow runs this. Python imports the pphscan beside it, if there is one."""

import sys

from pphscan.jobs import main

sys.exit(main())
