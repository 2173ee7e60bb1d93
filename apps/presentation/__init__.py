"""Results as a list of blocks, which a page and a PDF both draw. A result is laid out once, so they cannot disagree.

Every string in a block is plain text. Nothing here imports Django.
"""
