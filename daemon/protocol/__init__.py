"""What travels over MQTT: the topics, and a model of each payload."""
