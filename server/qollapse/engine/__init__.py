"""From a request to verified contents. The service, the API and the command line share it."""
