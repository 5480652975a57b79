"""Dialogs. Each is handed plain models and answers with a value or a signal."""
