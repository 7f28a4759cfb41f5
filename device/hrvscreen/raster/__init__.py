"""Text as pixels, in any of the languages: for the touchscreen and for the printer."""
