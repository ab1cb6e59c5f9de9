from . import perish_subtype
from . import product_product
from . import product_ribbon
from . import product_template
from . import sale_order
from . import sale_order_availability
from . import sale_order_line
from . import website
