"""Groups findings by cause, and shows them as text and as HTML."""
