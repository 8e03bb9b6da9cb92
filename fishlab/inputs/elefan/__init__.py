"""ELEFAN: growth from the modes of dated length samples."""
