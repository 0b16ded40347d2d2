"""The stages from pixels to buildings, and the pipeline over them."""
