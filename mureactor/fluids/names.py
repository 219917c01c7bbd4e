"""From a name, an abbreviation, a formula or a CAS number to one pure substance.

The library's own search never asks: it takes the last isomer of a formula, and its synonyms, which anyone may have
deposited at PubChem, make benzene of "petroleum ether". So a synonym counts only where a handbook bears it out.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from mureactor.errors import InputError
from mureactor.fluids import library, vocabulary
from mureactor.inputs.text import nearest, quoted

# Dry air, by mole (Lemmon et al., J. Phys. Chem. Ref. Data 29, 2000).
AIR = (("7727-37-9", 0.7812), ("7782-44-7", 0.2096), ("7440-37-1", 0.0092))
_LONGEST_NAME = 300
_LISTED_CANDIDATES = 6
_CAS = re.compile(r"(?:CAS[ :#]*)?(\d{2,10}-\d\d-\d)", re.IGNORECASE)
# The registry keeps these numbers for natural products, cuts and polymers.
_CAS_OF_MIXTURE = re.compile(r"(8\d|90)\d\d-")
_IDENTIFIER = re.compile(r"(inchi|inchikey|smiles|pubchem)=", re.IGNORECASE)
_OPTICAL_SIGN = re.compile(r"\((\+|-|\+/?-|[ezrs]/[ezrs])\)", re.IGNORECASE)
_TWO_NAMES = re.compile(r"(.+?)\s+\((.+)\)")


@dataclass(frozen=True)
class Substance:
    """A pure substance, or air. `parts` has each CAS number with its mole fraction.

    `is_unconfirmed` marks a name that was found only among the library's synonyms.
    """

    name: str
    parts: tuple[tuple[str, float], ...]
    is_unconfirmed: bool = False

    @property
    def cas(self) -> str:
        """Of the main part."""
        return self.parts[0][0]

    @property
    def is_sold_in_water(self) -> bool:
        return self.cas in vocabulary.SOLD_IN_WATER

    def __str__(self) -> str:
        return "dry air (nitrogen, oxygen and argon)" if self.parts == AIR else f"{self.name} (CAS {self.cas})"


def _key(name: str) -> str:
    """A name without what its spellings differ in."""
    return re.sub(r"[\s_-]", "", name.casefold()).replace("sulph", "sulf")


_CAS_OF = {_key(name): cas for cas, names in vocabulary.SUBSTANCES.items() for name in names.split("; ")}
_AMBIGUOUS = {_key(name): candidates for name, candidates in vocabulary.AMBIGUOUS.items()}
_SOLUTIONS = {_key(name): pure for name, pure in vocabulary.SOLUTIONS.items()}


@cache
def identify(written: str, phase: str) -> Substance:
    """The substance that a name means. Refuses a mixture, and a name with no meaning or with several."""
    name = re.sub(r"[‐-―−]", "-", unicodedata.normalize("NFKC", written)).replace("’", "'").strip()
    if len(name) > _LONGEST_NAME:
        raise _unknown(written)
    if _IDENTIFIER.match(name):
        return _pure(library.search(name), written)
    name = " ".join(vocabulary.GRADE.sub("", name).replace("()", "").split()).strip(", ")
    # "nitrogen gas" and "liquid ammonia", but not "water gas" or "liquid paraffin".
    bare = re.sub(r"\s+gas$" if phase == "gas" else r"^liquid\s+", "", name, flags=re.IGNORECASE)
    name = bare if _key(bare) in _CAS_OF and _key(name) != "watergas" else name
    return _in_vocabulary(name, phase, written) or _in_library(name, phase, written)


def _in_vocabulary(name: str, phase: str, written: str) -> Substance | None:
    key = _key(name)
    if key == "air":
        if phase != "gas":
            raise _mixture(written)
        return Substance("air", AIR)
    if key in _SOLUTIONS:
        raise _mixture(written, _SOLUTIONS[key])
    if phase == "liquid" and key in map(_key, vocabulary.AQUEOUS_AS_LIQUID):
        raise _mixture(written, _named(_CAS_OF[key]).name)
    if key in _AMBIGUOUS:
        raise _ambiguous(written, [quoted(candidate) for candidate in _AMBIGUOUS[key]])
    if key in _CAS_OF:
        return _named(_CAS_OF[key])
    if vocabulary.MIXTURE.search(_OPTICAL_SIGN.sub("", name)):
        raise _mixture(written)
    return None


def _in_library(name: str, phase: str, written: str) -> Substance:
    if number := _CAS.fullmatch(name):
        return _by_number(number[1], written)
    if not any(character.isalpha() for character in name):
        raise _unknown(written)
    if candidates := _by_formula(name):
        if len(candidates) > 1:
            candidates.sort(key=lambda entry: (entry.CASs not in vocabulary.SUBSTANCES, entry.common_name))
            raise _ambiguous(written, [str(_named(entry.CASs, entry.common_name)) for entry in candidates])
        return _pure(candidates[0], written)
    entry = library.search_name(name) or library.search_name(name.lower().replace("sulph", "sulf"))
    if (both := _TWO_NAMES.fullmatch(name)) and (entry is None or _key(entry.common_name) != _key(name)):
        try:
            first, second = identify(both[1], phase), identify(both[2], phase)
        except InputError:
            pass
        else:
            if first.parts != second.parts:
                raise _ambiguous(written, [str(first), str(second)])
            return replace(first, is_unconfirmed=first.is_unconfirmed and second.is_unconfirmed)
    if entry is None:
        raise _unknown(written)
    substance = _pure(entry, written)
    confirmed = {_key(own) for own in (entry.common_name, entry.iupac_name, *library.handbook_names(entry.CASs))}
    return replace(substance, is_unconfirmed=confirmed.isdisjoint(_spellings(name)))


def _spellings(name: str) -> set[str]:
    """With and without the "n-" or "1-" of a straight chain, and with "ortho" and its like cut short."""
    short = re.sub(r"^(o)rtho|^(m)eta(?=[ -])|^(p)ara(?=[ -])", lambda found: found[0][0], name.lower())
    chain = short.removeprefix("n-")
    return {_key(spelling) for spelling in (name, short, chain, f"1-{chain}")}


def _by_number(cas: str, written: str) -> Substance:
    if _CAS_OF_MIXTURE.match(cas):
        raise _mixture(written)
    substance = _pure(library.search(cas), written)
    return replace(substance, is_unconfirmed=substance.cas != cas)


def _by_formula(text: str) -> list[library.Compound]:
    """What the text may be as a formula or as SMILES. Industrial chemicals come before their rare isomers."""
    isomers, drawn = library.isomers(text), library.search_smiles(text)
    found = list({entry.CASs: entry for entry in [*isomers, *([drawn] if drawn else [])]}.values())
    industrial = [entry for entry in found if library.is_industrial(entry.CASs)]
    elements = re.findall(r"[A-Z][a-z]?", text)
    # CH3NC spells out a structure, which need not be that of its best known isomer.
    if len(set(elements)) < len(elements) and not drawn and len(industrial) < 2:
        return found if industrial else []
    return industrial or found


def _named(cas: str, otherwise: str = "") -> Substance:
    name = vocabulary.SUBSTANCES.get(cas, otherwise).split("; ")[0]
    return Substance(re.sub(r"[{}]", "", name), ((cas, 1.0),))


def _pure(entry: library.Compound | None, written: str) -> Substance:
    if entry is None:
        raise _unknown(written)
    # Several molecules in one entry are a mixture, unless they are the ions of a salt.
    has_parts = "." in entry.smiles and "+" not in entry.smiles
    if entry.CASs not in vocabulary.SUBSTANCES and (has_parts or _CAS_OF_MIXTURE.match(entry.CASs)):
        raise _mixture(written)
    return _named(entry.CASs, entry.common_name)


def _unknown(written: str) -> InputError:
    known = [names.split("; ")[0] for names in vocabulary.SUBSTANCES.values()]
    return InputError(
        f"{quoted(written)} is not a fluid that the thermo library knows.{nearest(written, known)} Give the name or "
        'CAS number of a pure substance, such as "water", "toluene" or "nitrogen", or give the properties themselves.'
    )


def _mixture(written: str, pure: str | None = None) -> InputError:
    kind = "a solution in water" if pure else "a mixture, a solution or a polymer"
    instead = f"write {quoted(pure)} if you mean that with no water" if pure else "name one pure substance"
    return InputError(
        f"{quoted(written)} is {kind}, and only pure substances have names. Remove this key and give the properties "
        f"themselves, or {instead}."
    )


def _ambiguous(written: str, candidates: Sequence[str]) -> InputError:
    listed, more = list(candidates[:_LISTED_CANDIDATES]), len(candidates) - _LISTED_CANDIDATES
    choices = " or ".join([*listed, *([f"{more} more"] if more > 0 else [])])
    return InputError(f"{quoted(written)} is ambiguous: it may mean {choices}. Give the full name or the CAS number.")
