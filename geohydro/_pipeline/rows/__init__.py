"""Writers that lay the stages' values out as the rows of a result. They compute nothing."""
