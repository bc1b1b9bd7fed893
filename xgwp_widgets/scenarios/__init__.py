"""All the settings of a run as one value, and studies that vary them."""
