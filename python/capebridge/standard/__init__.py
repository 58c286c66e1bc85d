"""Facts of the CAPE-OPEN standard: properties, dimensions, categories and errors."""
