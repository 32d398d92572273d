"""What is proven of a front, in plain words. Bounds are rounded down, and gaps up."""

import math

from gpu_vrp.model.wording import money, percent
from gpu_vrp.proof import PROVEN, gap_of
from gpu_vrp.writing.document import Document

_ENDINGS = {
    "finished": [],
    "time limit": ["Time ran out, and more of it may prove more."],
    "interrupted": ["The proof was interrupted, and a longer one may prove more."],
}


def verdict(document: Document) -> list[str]:
    """Sentences; none unless the front was certified."""
    gaps = [gap_of(bound, document.plans, document.goods) for bound in document.bounds]
    claims = _claims(document, gaps) if gaps else []
    if document.proof is None:
        return claims
    is_settled = bool(gaps) and max(gaps) <= PROVEN
    ending = [] if is_settled else _ENDINGS[document.proof.ending]
    return [*(claims or ["Nothing is proven of this front."]), *ending, *document.proof.notes]


def _claims(document: Document, gaps: list[float]) -> list[str]:
    least = math.floor(100 * document.bounds[0].value) / 100
    if least <= 0 and gaps[0] > PROVEN:
        return []
    cheapest = "is optimal" if gaps[0] <= PROVEN else f"is within {shown_gap(gaps[0])} of that"
    claims = [f"Proven: no plan can cost less than {money(least)}. Plan 1 {cheapest}."]
    weights = f"At each of {len(gaps)} weights on freshness, the front"
    if len(gaps) > 1 and max(gaps) <= PROVEN:
        claims.append(f"{weights} holds the best plan possible.")
    elif len(gaps) > 1:
        claims.append(f"{weights} is within {shown_gap(max(gaps))} of the best possible:")
        claims.append(", ".join(map(shown_gap, gaps)) + ", from cheap to fresh.")
    return claims


def shown_gap(gap: float) -> str:
    return percent(math.ceil(1e4 * gap) / 1e4 if gap > PROVEN else 0.0)
