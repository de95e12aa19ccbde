"""The names that other programs rely on, read off a running release."""

import re

import typer.main


def flags_by_command(app):
    return {
        name: sorted(flag for each in command.params for flag in each.opts + each.secondary_opts)
        for name, command in typer.main.get_command(app).commands.items()
    }


def key_paths(value, path=""):
    """Of a JSON document, such as `operations.start`."""
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path)}
    parts = value.items() if isinstance(value, dict) else ()
    return {
        found for key, part in parts for found in (path + key, *key_paths(part, f"{path}{key}."))
    }


def topic_keys(asyncapi):
    """By topic, the key paths of its messages, and the words that a field may hold."""
    schemas = asyncapi["components"]["schemas"]

    def paths(schema, path):
        if "$ref" in schema:
            yield from paths(schemas[schema["$ref"].rpartition("/")[2]], path)
        for word in schema.get("enum", [schema["const"]] if "const" in schema else []):
            yield f"{path}={word}"
        for key, part in schema.get("properties", {}).items():
            yield f"{path}.{key}"
            yield from paths(part, f"{path}.{key}")
        inner = [*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")]
        for part in inner:
            if isinstance(part, dict):
                yield from paths(part, path)

    return {
        topic: {
            path for name, m in channel["messages"].items() for path in paths(m["payload"], name)
        }
        for topic, channel in asyncapi["channels"].items()
    }


def metric_names(exposition):
    """Each with its type, and each sample's name with each of its labels."""
    samples = re.findall(r"^(\w+)\{(.*)\}", exposition, re.MULTILINE)
    labels = {f"{name} {key}" for name, rest in samples for key in re.findall(r'(\w+)="', rest)}
    return labels | set(re.findall(r"^# TYPE (.*)", exposition, re.MULTILINE))
