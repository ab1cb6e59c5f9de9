from . import perish_grading
from . import perish_panel
from . import perish_regrading
from . import perish_adoption
from . import perish_import_mixin
from . import perish_forecast_import
from . import perish_lot_import
from . import stock_traceability_report
