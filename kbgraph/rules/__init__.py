"""Rules, their canonical text and the kernels that count their matches."""
