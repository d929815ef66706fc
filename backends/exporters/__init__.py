"""The exporters: each turns an `ExportRequest` into one file format."""
