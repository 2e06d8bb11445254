"""The parts of an error, as the members of a problem of the JSON API."""


def parts_of(problem):
    return {name: problem[name] for name in ("code", "parameter", "subject", "hint") if name in problem}


def test_a_wrong_value_names_its_parameter(gateway):
    problem = gateway.get("entries", 400, as_of="soon")
    assert parts_of(problem) == {"code": "usage", "parameter": "as_of"}
    assert problem["detail"].startswith('"as_of": expected a journal position')


def test_a_hint_is_worded_for_the_api(gateway):
    problem = gateway.get("entries", 400, as_off="1")
    assert parts_of(problem) == {"code": "usage", "hint": 'did you mean "as_of"?'}
    assert problem["detail"] == 'there is no parameter "as_off"; did you mean "as_of"?'


def test_a_value_that_looks_like_a_flag_is_quoted_as_it_came(gateway):
    assert gateway.get("entries", 400, limit="up to --limit")["detail"].endswith('found "up to --limit"')


def test_every_problem_has_a_code(gateway):
    assert parts_of(gateway.request("GET", "/api/v1/entries", None).json()) == {"code": "login"}
    assert parts_of(gateway.request("GET", "/api/v1/nothing").json()) == {"code": "not_found"}
    assert parts_of(gateway.request("PUT", "/api/v1/entries").json()) == {"code": "usage"}
