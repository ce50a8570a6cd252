"""What layers build their pictures from: dots, guides, colours, legends and captions."""
