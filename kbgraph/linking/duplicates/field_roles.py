"""Says what a property is for, as far as its key tells: a name, a date of birth, an identifier."""

import re
from typing import Literal

Role = Literal[
    "name",
    "name part",
    "birth",
    "sex",
    "identifier",
    "contact",
    "place",
    "description",
    "bookkeeping",
    "other",
]

_NAME = "name|names|label|title|nom|nombre|nome|naam|titel|titre|titulo"
_PART = "first|given|fore|middle|last|family|sur|maiden|christian|vor|nach|f|l"
_OF_ANOTHER = (
    "street|city|town|county|state|country|region|place|ship|shipping|billing|contact|job|file|parent|father"
    "|mother|spouse|employer|album|artist|author|publisher|venue|book|journal|alt|alternate|alternative|nick"
)
# The first that matches the key's words counts.
_PATTERNS: tuple[tuple[Role, str], ...] = (
    ("bookkeeping", r"\b(created|updated|modified|imported|inserted|loaded)( (at|on|by|date|time))?$"),
    ("contact", r"\b(\w*phone|tel|mobile|fax|e?mail|url|website|homepage|ip)\b"),
    ("description", r"\b(desc|description|summary|abstract|comment|definition|bio|biography)$"),
    ("contact", r"\b(household|family|account|policy) (id|no|number)$"),
    (
        "place",
        r"\b(\w*place|city|town|country|location|street|address|zip|zipcode|postal|postcode|post code)\b",
    ),
    ("birth", r"\b(dob|born|birth|birthdate|birthday|birthyear)\b"),
    ("sex", r"\b(sex|gender)$"),
    ("other", rf"\b({_OF_ANOTHER}) ({_NAME})$"),
    ("name part", rf"\b({_PART}) ?names?$|\b(given|prenom|apellidos?|cognome)$"),
    ("name", rf"\b({_NAME}|fullname)$"),
    ("identifier", r"\b(id|identifier|ssn|isbn|issn|isrc|doi|ean|gtin|upc|sku|vin|orcid|passport)$"),
)
_COMPILED = [(role, re.compile(pattern)) for role, pattern in _PATTERNS]
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")


def key_words(key: str) -> list[str]:
    """`birthDate`, `birth_date` and `BIRTH DATE` are all "birth", "date"."""
    return [word.lower() for word in _WORD.findall(key)]


def role_of(key: str) -> Role:
    words = " ".join(key_words(key))
    return next((role for role, pattern in _COMPILED if pattern.search(words)), "other")
