"""The report for a checker: one HTML file that needs nothing else, with a load check in it."""
