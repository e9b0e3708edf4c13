"""Polar's account export. It is not read: its sessions are JSON of Polar's own design."""

UNREAD = {
    r"training-session[-_]\d{4}.*\.json": "Polar's account export, which is not read; in Polar "
    "Flow on the web, open each session and export it as FIT or TCX",
}
