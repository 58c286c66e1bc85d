"""All that knows .NET or Windows. Models never import this."""
