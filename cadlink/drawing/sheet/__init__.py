"""Paper, scale and views, and the placing of labels and dimensions."""
