"""Contents that look like their sample: a picture made of its windows, followed, then grafted."""
