"""`batchreach order`: place, change or cancel orders without writing JSON."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from batchreach.cli.exit_status import ExitStatus, fail
from batchreach.cli.flags.plant_flags import DateOrderFlag, DecimalFlag
from batchreach.cli.flags.setting_flags import with_settings
from daemon.settings import ClientSettings
from planner.io import InputError

_Text = str | None


@with_settings
def order(
    settings: ClientSettings,
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="ACTION", help="place PRODUCT QUANTITY, change ORDER or cancel ORDER."
        ),
    ] = None,
    name: Annotated[
        _Text, typer.Option("--id", help="The new order's id. Without it, one is made up.")
    ] = None,
    product: Annotated[_Text, typer.Option(help="For change: another product.")] = None,
    quantity: Annotated[_Text, typer.Option(help="For change: another quantity.")] = None,
    due: Annotated[
        _Text, typer.Option(help="A span from now such as 8h, or a date-time in the plant's zone.")
    ] = None,
    not_before: Annotated[_Text, typer.Option(help="It completes no sooner. Like --due.")] = None,
    deadline: Annotated[_Text, typer.Option(help="It completes no later. Like --due.")] = None,
    weight: Annotated[_Text, typer.Option(help="How much its lateness counts; 1 is usual.")] = None,
    file: Annotated[
        Path | None, typer.Option(help="Place the orders in a CSV or xlsx file.")
    ] = None,
    date_order: DateOrderFlag = None,
    decimal: DecimalFlag = None,
) -> None:
    """Place, change or cancel an order, and wait for the daemon's answer.

    \b
    batchreach order place X 2 --due 8h
    batchreach order change x-17 --quantity 4
    batchreach order cancel x-17
    batchreach order --file orders.xlsx
    """
    from batchreach.cli.client.order_events import event_from_words, sheet_events
    from batchreach.cli.client.order_sending import send_orders
    from batchreach.cli.client.remote_daemon import UnreachableError
    from batchreach.cli.event_loop import run_on_loop

    fields = {"order": name, "product": product, "quantity": quantity, "due": due, "weight": weight}
    fields |= {"not_before": not_before, "deadline": deadline}
    given = {key: value for key, value in fields.items() if value is not None}
    if file is None:
        event = event_from_words(words or [], given)
        sending = send_orders(settings, lambda _: [event])
    elif given or words not in (None, [], ["place"]):
        raise InputError("--file takes everything from the file, so it goes with no other order")
    else:
        sending = send_orders(settings, partial(sheet_events, file, date_order, decimal))
    try:
        rejected = run_on_loop(sending)
    except UnreachableError as error:
        fail(str(error))
    if rejected:
        raise typer.Exit(ExitStatus.BAD_INPUT)
