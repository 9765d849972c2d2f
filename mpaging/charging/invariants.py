"""The facts about one step on which the proofs rest. The checker quotes their docstrings."""

from collections.abc import Callable

from mpaging.charging.steps import Step

Invariant = Callable[[Step], bool]


def savior_exists(step: Step) -> bool:
    """Every eviction has a savior."""
    return step.victim is None or step.savior is not None


def givers_were_evicted(step: Step) -> bool:
    """Every giver has been seen, and is outside A's cache."""
    books = step.after
    return books.charges.keys() <= books.seen - books.cache


def bearers_will_miss(step: Step) -> bool:
    """The bearer of every unpaid charge has been seen, and is outside OPT's cache."""
    books = step.after
    outside = books.seen - books.reference
    return all(q in outside for p, q in books.charges.items() if p not in books.paid)


def drops_are_fair(step: Step) -> bool:
    """A charge is dropped only if its giver returns strictly before the savior."""
    # So a charge may sit on the savior or on its giver, and leave the savior only for the giver.
    return not any(
        (kind == "made" and (giver != step.victim or bearer not in (giver, step.savior)))
        or (kind == "moved" and bearer != giver)
        or (kind == "dropped" and (giver != step.request or bearer == giver))
        for kind, giver, bearer in step.events
    )


def at_most_two_charges(step: Step) -> bool:
    """No page bears three charges."""
    return all(step.after.borne(page) <= 2 for page in step.after.charges.values())


def at_most_one_charge(step: Step) -> bool:
    """No page bears two charges."""
    return len(set(step.after.charges.values())) == len(step.after.charges)
