"""One reader and one writer for tables, however a spreadsheet saved them."""
