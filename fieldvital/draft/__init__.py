"""What `fieldvital init` asks of a table, and the study file that it drafts."""
