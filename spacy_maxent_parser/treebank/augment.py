# ruff: noqa: SIM905
"""Variants of training trees that look like everyday text, which treebanks are short of."""

import random
import re
import zlib
from collections.abc import Callable

from . import hyphens, noun_variants, rephrase, shorten
from .node import Node
from .profiles import PENN_LABELS, copy, rebuild
from .words import escape, normalize, unescape

Change = Callable[[Node, random.Random], Node | None]  # leaves the tree that it is given alone

_STOP = re.compile(r"[.!?…。！？]+")
_SMALL_WORDS = frozenset("a an and at but by for in of on or the to".split())
_EMOJI = "😀 😂 😊 😍 😭 😅 🤔 🙄 😎 🙂 👍 🙏 👏 🎉 🔥 ❤ ✨ 💯 🚀 ☕ :) :( :D ;) :-) <3".split()
_NAMES = "anna info help news shop docs blog mail team j.smith data my-site tickets k42".split()
_CLITICS = frozenset("n't 'm 've 're".split())
_MAX_CASUAL_WORDS = 20
_WHOLE_WORDS = 0.5  # of the variants of a tree with a split `well-known`, those that join it
_DOMAINS = "com org net edu io co.uk de gov".split()


def everyday_variant(tree: Node, rng: random.Random) -> Node | None:
    """One variant of a clean tree, or None if the kind that was drawn does not suit this tree."""
    if (joined := hyphens.with_whole_words(tree)) and rng.random() < _WHOLE_WORDS:
        return joined
    change, *more = rng.choices(_KINDS, _WEIGHTS)[0]
    if change in _NEEDS_PENN and tree.label not in PENN_LABELS:
        return None
    variant = change(tree, rng)
    if variant is None:
        return None
    if change in _NEEDS_PENN:  # people type questions and requests casually too
        more = [casual for casual in (_lower, _without_stop) if rng.random() < 0.2]
    for change in more:
        variant = change(variant, rng) or variant
    return variant


def fixed_variants(tree: Node, share: float) -> list[Node]:
    """Variants that are the same at each call, so that a frozen encoder reads each just once.

    About `share` of all trees get an everyday variant. As many again are tried with each of the
    short kinds, which add few words.
    """
    rng = random.Random(zlib.crc32(" ".join(map(normalize, tree.words())).encode()))
    variants = [everyday_variant(tree, rng)] if rng.random() < share else []
    return [variant for variant in variants if variant] + short_variants(tree, share, rng)


def short_variants(tree: Node, share: float, rng: random.Random) -> list[Node]:
    """Commands and other short sentences. `share` is the chance that each kind is tried."""
    variants = []
    for change in _SHORT_KINDS if tree.label in PENN_LABELS else ():
        if rng.random() < share and (variant := change(tree, rng)):
            for casual in (_lower, _without_stop):
                variant = (rng.random() < 0.15 and casual(variant, rng)) or variant
            variants.append(variant)
    return variants


def _recase(tree: Node, case: Callable[[str], str]) -> Node | None:
    changed = False

    def recased(leaf: Node) -> Node:
        nonlocal changed
        word = leaf.word or ""
        typed = unescape(word)
        if (new := case(typed)) != typed:
            changed, word = True, escape(new)
        return Node(leaf.label, None, word)

    variant = rebuild([tree], recased, str)[0]
    return variant if changed else None


def _lower(tree: Node, rng: random.Random) -> Node | None:
    return _recase(tree, str.lower)


def _upper(tree: Node, rng: random.Random) -> Node | None:
    return _recase(tree, str.upper)


def _title(tree: Node, rng: random.Random) -> Node | None:
    kept = (_SMALL_WORDS if rng.random() < 0.6 else frozenset()) | {"n't", "n’t"}
    return _recase(tree, lambda word: word if word in kept else word[0].upper() + word[1:])


def _without_stop(tree: Node, rng: random.Random) -> Node | None:
    last = tree
    while last.children:
        last = last.children[-1]
    if not _STOP.fullmatch(last.word or ""):
        return None
    rest = rebuild([tree], lambda n: None if n is last else Node(n.label, None, n.word), str)
    return rest[0] if rest else None


def _headline(tree: Node, rng: random.Random) -> Node | None:
    headline = rephrase.headline(tree, rng)
    return headline and (_title(headline, rng) if rng.random() < 0.5 else headline)


def _with_address(tree: Node, rng: random.Random) -> Node | None:
    """A URL or an e-mail address, as the object of a preposition or after the sentence."""
    if tree.label != "S":
        return None
    name, host = rng.choice(_NAMES), f"{rng.choice(_NAMES)}.{rng.choice(_DOMAINS)}"
    path = rng.choice(("", f"/{name}", f"/{name}/{rng.getrandbits(24):x}", f"/{name}?id=7"))
    start = rng.choice(("https://", "https://www.", "http://", "www."))
    text = f"{name}@{host}" if rng.random() < 0.3 else f"{start}{host}{path}"
    address = Node("NP", [Node("ADD", word=text)])
    tree = copy(tree)
    places = [
        node.children
        for node in tree.postorder()
        if node.label == "PP"
        and [child.word or child.label for child in node.children]
        in (["at", "NP"], ["on", "NP"], ["to", "NP"], ["from", "NP"])
    ]
    if places and rng.random() < 0.7:
        rng.choice(places)[1] = address
    else:
        tree.children.append(address)
    return tree


def _with_emoji(tree: Node, rng: random.Random) -> Node | None:
    if tree.label not in ("S", "SQ", "SBARQ"):
        return None
    tree = (rng.random() < 0.6 and _without_stop(tree, rng)) or copy(tree)
    faces = [Node("UH", word=escape(face)) for face in rng.choices(_EMOJI, k=rng.choice((1, 1, 2)))]
    tree.children.append(Node("INTJ", faces))
    return tree


def _without_apostrophes(tree: Node, rng: random.Random) -> Node | None:
    """`dont` and `Im`, which spaCy's tokenizer splits as it would with the apostrophe."""
    tree, changed = copy(tree), False
    leaves = tree.leaves()
    for before, leaf in zip(leaves, leaves[1:]):
        if normalize(leaf.word or "") in _CLITICS and (before.word or "").isalpha():
            leaf.word, changed = normalize(leaf.word or "").replace("'", ""), True
    return tree if changed and len(leaves) <= _MAX_CASUAL_WORDS else None


def _with_marked_noun(tree: Node, rng: random.Random) -> Node | None:
    """Brackets or quotes at the end of a noun phrase."""
    kinds = noun_variants.with_optional_plural, noun_variants.with_mention
    return rng.choice((noun_variants.with_acronym, rng.choice(kinds)))(tree, rng)


_SHARES: dict[tuple[Change, ...], int] = {
    (_lower,): 28,
    (_without_stop,): 20,
    (_lower, _without_stop): 9,
    (_upper,): 5,
    (_title,): 3,
    (rephrase.yes_no_question,): 8,
    (rephrase.wh_question,): 11,
    (rephrase.imperative,): 9,
    (_headline,): 3,
    (_with_address,): 2,
    (_with_emoji,): 2,
}
_KINDS, _WEIGHTS = list(_SHARES), list(_SHARES.values())
_NEEDS_PENN = {changes[0] for changes in _KINDS[5:]}
_SHORT_KINDS: list[Change] = [
    *(shorten.command, shorten.command, shorten.intransitive, shorten.intransitive),
    *(shorten.relative_subject, _without_apostrophes, noun_variants.fragment),
    *(_with_marked_noun, noun_variants.with_title),
]
