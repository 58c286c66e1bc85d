import pytest

from capebridge import Array, InputError
from capebridge.editor.fields import value_of


def test_a_comma_alone_is_neither_a_decimal_mark_nor_a_separator():
    assert value_of(Array(), "1,5; 2") == value_of(Array(), "1.5, 2") == [1.5, 2]
    with pytest.raises(InputError, match="ambiguous"):
        value_of(Array(), "1,2")
