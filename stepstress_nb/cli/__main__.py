"""`python -m stepstress_nb.cli`, for where the command is not on the PATH."""

from . import main

raise SystemExit(main())
