"""The passes of a frame, one module each. `order.py` lists them."""
