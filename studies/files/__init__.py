"""Reading and writing text files, tables and workbooks."""
