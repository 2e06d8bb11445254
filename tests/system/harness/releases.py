"""What the fixtures of released schema versions, and their test, have in common."""
import json


def view_rows(site, view, columns="*"):
    rows = site.sql(f"SET timezone = 'UTC'; SELECT to_json(v) FROM (SELECT {columns} FROM cirbus.{view}) v")
    return sorted((row for row, in rows), key=lambda row: json.dumps(row, sort_keys=True))
