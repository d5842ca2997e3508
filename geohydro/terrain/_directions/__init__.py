"""D8 flow directions, and the area that drains along them."""
