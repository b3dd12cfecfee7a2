"""[telemetry]: animals tracked by collar or tag."""
