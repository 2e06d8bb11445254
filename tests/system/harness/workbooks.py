"""Workbooks made by openpyxl, and converted by LibreOffice."""
import io

import openpyxl

from .office import convert


def converted(directory, content, ending):
    """By LibreOffice, from .xlsx."""
    (directory / "given").mkdir(exist_ok=True)
    (directory / "given/book.xlsx").write_bytes(content)
    [copy] = convert([directory / "given/book.xlsx"], ending, directory)
    return copy.read_bytes()


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def book_of(*rows):
    book = openpyxl.Workbook()
    book.active.title = "Tags"
    for row in rows:
        book.active.append(row)
    return book
