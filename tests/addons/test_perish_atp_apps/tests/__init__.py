from . import test_till
from . import test_shop
from . import test_dropshipping
from . import test_subcontracting
from . import test_promotions
from . import test_repair
from . import test_other_apps
from . import test_invariants
