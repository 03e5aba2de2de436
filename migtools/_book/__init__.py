"""Making the book: its Sphinx extension, and what the command line does with a course folder.

This lives in the package and not in the folder, so that a folder copied by an earlier release
builds with the installed one. Such a folder's _config.yml names `migtools._book.extension`.
"""
