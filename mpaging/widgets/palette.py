"""The book's colours. A page and a policy each keep theirs throughout.

The hues are Okabe and Ito's, with three of Paul Tol's, chosen for colour-blind readers.
"""

INK = "#000000"  # drawn in the colour of the text, so white on a dark page
PAPER = "#ffffff"  # drawn in the colour of the page
GREY = "#888888"
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PINK, SKY, OLIVE, WINE, INDIGO = "#cc79a7", "#56b4e9", "#999933", "#aa4499", "#6655cc"

MISS, HIT = RED, GREEN

#: Pale fills, under dark text in either theme. Page p has ``PAGES[p % 8]``.
PAGES = ("#9fd3f2", "#f5c566", "#86d5b8", "#e5b3cf", "#f4ec85", "#f0a578", "#bfb7ee", "#cfcfcf")

POLICIES = {
    "OPT": INK,
    "Belady": GREY,
    "LRU": ORANGE,
    "FIFO": "#2299aa",
    "Clock": "#aa7744",
    "LFU": INDIGO,
    "Random": PINK,
    "Marker": WINE,
    "MaxHittingTime": PINK,
    "Median": OLIVE,
    "minimax": BLUE,
    "equilibrium": GREEN,
    "adversarial": RED,
    "worst dominating": WINE,
    "Hedge": SKY,
    "learned": GREEN,  # the equilibrium rule, on an estimated chain
    "race learner": BLUE,
    "ARC": RED,
    "LIRS": OLIVE,
    "S3FIFO": PINK,
    "Sieve": INK,
}


def page_colour(page: object) -> str:
    """The fill for a numbered page, and grey for any other."""
    return PAGES[int(str(page)) % len(PAGES)] if str(page).isdecimal() else PAGES[-1]


def themed(colour: str) -> str:
    """`colour` in CSS, leaning towards the text colour so that it shows on light and on dark."""
    special = {INK: "currentColor", PAPER: "var(--mp-paper)", "none": "none"}
    if colour in special or colour in PAGES:
        return special.get(colour, colour)
    return f"color-mix(in srgb, {colour} 80%, currentColor)"
