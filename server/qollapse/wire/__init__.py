"""Between the messages of the schema and the values of the model layer."""
