"""One place or one record: a site, gusts, land use, the worksheet, long-term correction and validation."""
