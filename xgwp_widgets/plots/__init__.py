"""What each panel shows, as plain data: curves, images, labels and limits. No plotting library is imported."""
