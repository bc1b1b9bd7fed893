"""Files as bytes, text, tables, JSON documents and archives. It deals in plain numbers, and knows no physics."""
