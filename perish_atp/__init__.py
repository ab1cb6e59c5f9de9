from . import old_names

old_names.install()  # Before the other modules load, so that it sees them.

from . import controllers
from . import models
from . import wizards
from . import demo
from .hooks import post_init_hook, uninstall_hook
