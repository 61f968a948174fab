"""The kinds of reading, one module each: its columns, its checks, its likelihood and its predictions."""
