"""What a run has made, and corrections of that."""

from daemon.core.belief.batches import batch_quantity, leave_batch
from daemon.core.belief.effect import Effect, Impact, notice
from daemon.core.belief.jobs import outputs
from daemon.core.belief.model import Belief
from daemon.core.belief.records import Ended, Move, Stamp
from daemon.core.belief.rounding import snapped
from daemon.protocol.fields import amount_of
from daemon.protocol.replies import NoticeType
from planner.model.quantities import Amount, as_quantity
from planner.model.state import HeldBatch

Yield = dict[str, float] | float | None


def booked_yield(belief: Belief, job: Ended) -> dict[str, Amount]:
    return {**outputs(belief.plant, job), **(job.produced or {})}


def reported_yield(belief: Belief, job: Ended, produced: Yield) -> dict[str, Amount]:
    """An output that is left out is as it was booked, or else as planned."""
    planned, booked = outputs(belief.plant, job), booked_yield(belief, job)
    if not isinstance(produced, dict):
        produced = {} if produced is None or len(planned) != 1 else dict.fromkeys(planned, produced)
    return booked | {
        material: snapped(amount_of(quantity), planned[material], booked[material])
        for material, quantity in produced.items()
        if material in planned
    }


def real_yield(belief: Belief, job: Ended, produced: Yield, effect: Effect) -> dict[str, Amount]:
    """The reported yield, with a notice of each new shortfall."""
    real, booked = reported_yield(belief, job, produced), booked_yield(belief, job)
    for material, planned in outputs(belief.plant, job).items():
        if real[material] == booked[material]:
            continue
        effect.raise_to(Impact.DISTURBANCE)
        if real[material] < planned:
            made, meant = as_quantity(real[material]), as_quantity(planned)
            message = f"{job.task} on {job.unit} made {made} of {material}, not {meant}"
            subject = {"operation": job.id, "material": material, "quantity": made}
            effect.notices.append(notice(belief, NoticeType.SHORT_YIELD, message, **subject))
    return real


def book_yield(belief: Belief, job: Ended, real: dict[str, Amount], stamp: Stamp) -> None:
    job.produced = real
    for material in outputs(belief.plant, job):
        if tank := belief.tank(material):
            tank.add(real[material], stamp)
        elif real[material] and belief.waits_in_unit(material):
            quantity = batch_quantity(belief.plant, job, material, real[material])
            leave_batch(belief, job, HeldBatch(material, quantity, stamp.at), stamp)


def rebook_yield(belief: Belief, job: Ended, real: dict[str, Amount], stamp: Stamp) -> None:
    """Put this yield, made at `stamp`, in the place of the one booked at `job.ended`."""
    for material, booked in booked_yield(belief, job).items():
        amount, held = real.get(material, 0), belief.held.get(job.unit)
        if tank := belief.tank(material):
            tank.amend(Move(job.ended, booked), amount, stamp)
        elif material in outputs(belief.plant, job) and belief.waits_in_unit(material):
            quantity = batch_quantity(belief.plant, job, material, amount)
            batch = HeldBatch(material, quantity, job.ended)
            still_there = held and (held.material, held.made) == (material, job.ended)
            if still_there and amount:
                belief.held[job.unit] = batch
            elif still_there:
                del belief.held[job.unit]
            elif amount and not booked:
                leave_batch(belief, job, batch, stamp)
    job.produced, job.ended = real, stamp.at
