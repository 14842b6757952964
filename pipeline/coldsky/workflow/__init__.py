"""The batch job: settings, inputs, execution, the cache, outputs and downloads."""
