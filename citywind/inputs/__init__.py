"""Files as users have them, turned into checked objects in one metric CRS. All format quirks end here."""
