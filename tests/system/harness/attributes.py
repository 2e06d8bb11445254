"""Every attribute that a value can carry, and a way to compare elements with them."""

SCHEME = dict(
    schemeID="s",
    schemeName=' a "name" & <more>\t',
    schemeAgencyID="a",
    schemeAgencyName="Agency",
    schemeVersionID="1",
    schemeDataURI="urn:data?a&b",
    schemeURI="urn:scheme",
)
CODE = dict(
    listID="l",
    listAgencyID="6",
    listAgencyName="UN/ECE",
    listName="Rec 20",
    listVersionID="9",
    name="&#38;",
    languageID="en",
    listURI="urn:list",
    listSchemeURI="urn:list-scheme",
)
TEXT = dict(languageID="de-CH", languageLocaleID="CH")


def shape(element):
    return element.tag, dict(element.attrib), element.text or "", [shape(child) for child in element]
