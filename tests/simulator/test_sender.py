from daemon.protocol.events import UnitUp
from daemon.protocol.replies import Ack
from simulator.live.sender import WINDOW, Sender


def sender_with(count):
    published = []
    sender = Sender(lambda event: published.append(event.source_seq))
    for number in range(1, count + 1):
        sender.send(UnitUp(unit="R1").model_copy(update={"id": str(number), "source_seq": number}))
    sender.review()
    return sender, published


def answer(sender, number, status="accepted", retry=False):
    sender.receive(Ack(id=str(number), status=status, seq=number, retry=retry))


def test_a_backlog_goes_out_only_as_fast_as_it_is_answered():
    sender, published = sender_with(WINDOW + 10)
    for number in (1, 2, 3):
        answer(sender, number)
        sender.review()
    assert published == list(range(1, WINDOW + 4))


def test_an_event_that_was_overtaken_or_turned_away_is_repeated():
    sender, published = sender_with(4)
    answer(sender, 2, "rejected", retry=True)
    answer(sender, 3)
    sender.review()
    assert published[4:] == [1, 2]


def test_in_silence_repeats_become_rare_but_never_end():
    sender, published = sender_with(1)
    repeated_at = []
    for review in range(1, 25):
        published.clear()
        sender.review()
        repeated_at += [review] * len(published)
    assert repeated_at == [1, 2, 4, 8, 16, 24]
