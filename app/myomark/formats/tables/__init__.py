"""The one reader of tables, for delimited text and spreadsheets, and the vendors' dialects of it."""
