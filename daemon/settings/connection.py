"""The settings of every command that talks to a broker."""

import dataclasses
import ssl
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, SecretStr

from daemon.protocol.topics import default_prefix
from daemon.settings.broker import Broker
from planner.io import InputError, read_text, shown
from planner.io.fields import Count, FileModel, Name

LogLevel: TypeAlias = Literal["debug", "info", "warning", "error"]
LogFormat: TypeAlias = Literal["auto", "json", "text"]


def _checked_url(url: str) -> str:
    Broker.from_url(url)
    return url


def _checked_prefix(prefix: str) -> str:
    if "+" in prefix or "#" in prefix or prefix.startswith("$") or not prefix.rstrip("/"):
        raise ValueError(f"{shown(prefix)} must be a topic without +, # or a leading $")
    return prefix.rstrip("/")


def _secret_text(value: object) -> object:
    if not isinstance(value, str | SecretStr):
        raise ValueError("must be text: put it in quotes")
    return value


def _lowered(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


Level = Annotated[LogLevel, BeforeValidator(_lowered)]


class ConnectionSettings(FileModel):
    model_config = ConfigDict(hide_input_in_errors=True)

    broker: Annotated[str, AfterValidator(_checked_url)] = Field(
        default="mqtt://127.0.0.1:1883",
        repr=False,
        description="The broker: mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS.",
    )
    prefix: Annotated[Name, AfterValidator(_checked_prefix)] | None = Field(
        default=None, description="What all topics start with. Without it: batchreach/<plant name>."
    )
    username: Name | None = Field(default=None, description="The user name at the broker.")
    password: Annotated[SecretStr, BeforeValidator(_secret_text)] | None = Field(
        default=None, description="Its password. There is no flag, as other users could read it."
    )
    password_file: Path | None = Field(
        default=None, description="A file that holds the password. It goes before `password`."
    )
    ca_file: Path | None = Field(
        default=None,
        description="The authority that signed the broker's certificate (PEM). "
        "Without it: the system's.",
    )
    cert_file: Path | None = Field(default=None, description="A client certificate (PEM).")
    key_file: Path | None = Field(
        default=None, description="Its private key (PEM), unless the certificate's file holds it."
    )
    keepalive: Count = Field(
        default=10,
        ge=1,
        le=3600,
        description="Seconds between pings. A broker that is silent for two is given up.",
    )
    log_level: Level = Field(default="info", description="debug, info, warning or error.")
    log_format: Annotated[LogFormat, BeforeValidator(_lowered)] = Field(
        default="auto", description="json, text, or auto: text on a terminal and JSON otherwise."
    )

    def topic_prefix(self, plant_name: str) -> str:
        return self.prefix or default_prefix(plant_name)

    def connection(self) -> Broker:
        """The broker, with the password and certificates read from their files."""
        broker = Broker.from_url(self.broker)
        username = self.username or broker.username
        password = self._password() or broker.password
        if password and not username:
            raise InputError("a password needs a username as well")
        if broker.tls:
            broker = dataclasses.replace(broker, tls=self._tls_context())
        elif self.ca_file or self.cert_file or self.key_file:
            raise InputError(f"certificates are set, but {broker} has no TLS: write mqtts://")
        return dataclasses.replace(
            broker, username=username, password=password, keepalive=self.keepalive
        )

    def _password(self) -> str | None:
        if self.password_file:
            return read_text(self.password_file).rstrip("\n")
        return self.password.get_secret_value() if self.password else None

    def _tls_context(self) -> ssl.SSLContext:
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise InputError(f"is no usable ca_file: {error.strerror}", str(self.ca_file)) from None
        if self.cert_file:
            try:
                # Without a password, OpenSSL would ask for one on the terminal and wait.
                context.load_cert_chain(self.cert_file, self.key_file, password="")
            except OSError as error:
                cause = f"needs to be a certificate with its unencrypted key: {error.strerror}"
                raise InputError(cause, str(self.cert_file)) from None
        elif self.key_file:
            raise InputError("a key_file needs a cert_file as well")
        return context
