from dataclasses import fields

from ualign_cli import Result
from ualign_cli.engines.answer import Answer


def test_each_field_of_an_answer_becomes_the_results_field_of_that_name():
    result = Answer(*Answer._fields).result("variant", "cases", "by_case")
    assert [field.name for field in fields(Result) if getattr(result, field.name) != field.name] == ["violations"]
