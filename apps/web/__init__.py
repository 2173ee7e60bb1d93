"""What all pages share: forms made from dataclasses, blocks as HTML, downloads and error pages. It has no models."""
