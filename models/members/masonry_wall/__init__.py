"""A masonry wall: reinforced, rocking or arching."""
