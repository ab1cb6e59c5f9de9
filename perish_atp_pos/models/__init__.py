from . import pos_order, pos_order_line, sale_order, sale_order_line, stock_move, stock_picking
