"""From bytes to text, and to rows of cells: encodings, CSV and workbooks."""
