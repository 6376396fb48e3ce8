"""What the formats and the libraries share whose nodes and edges have attributes."""
