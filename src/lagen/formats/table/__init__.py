"""Edge lists in text files and workbooks."""
