"""The regional wind: records, roses and maps of means, and the climate per sector that they give."""
