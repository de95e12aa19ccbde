"""Write config/schemas from the models: python -m tests.schemas.regenerate"""

from tests.support.commands import run_command
from tests.support.processes import ROOT

FILES = {
    "plant": ROOT / "config" / "schemas" / "plant.schema.json",
    "topics": ROOT / "config" / "schemas" / "asyncapi.json",
}


def generated(subject):
    outcome = run_command("schema", subject)
    assert outcome.status == 0, outcome.err
    return outcome.out


if __name__ == "__main__":
    for subject, file in FILES.items():
        file.write_text(generated(subject), encoding="utf-8", newline="\n")
