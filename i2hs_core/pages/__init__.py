"""What all HTML pages share: their frame, colours, formats, tables and charts."""
