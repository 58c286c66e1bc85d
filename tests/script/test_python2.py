import pytest

from capebridge import InputError, Script
from capebridge.loading.failures import describe
from tests.script.running import run, warnings_in


@pytest.mark.parametrize(
    ("code", "printed"),
    [
        ('print "a", 1 + 1', "a 2\n"),
        ('print "a",\nprint "b"\nprint', "a b\n\n"),
        ('if 1 <> 2: print "x <> y" # print z', "x <> y\n"),
        ('x = 1; print x; print "%d" % \\\n 2', "1\n2\n"),
        ('print ("a" +\n "b").upper(), [1,\n 2]', "AB [1, 2]\n"),
        ("print '''a\nprint b'''", "a\nprint b\n"),
        ("import sys\nprint >>sys.stdout, 5", "5\n"),
        ("print -1\nprint (1 + 2) * 3", "-1\n9\n"),
        ('print {1: 2}[1], (lambda: 3)()\nprint("a", "b")', "2 3\na b\n"),
        ('try:\n\traise ValueError, "no"\nexcept ValueError, e:\n        print e', "no\n"),
        ("print round(2.5), round(-0.125, 2), round(1250, ndigits=-2)", "3.0 -0.13 1300.0\n"),
        ("print range(2) + map(abs, [-5L]), sum(xrange(4))", "[0, 1, 5] 6\n"),
        ("d = {1: 2}\nprint d.keys()[0], 0xFFL, cmp(1, 2)", "1 255 -1\n"),
        ("import numpy\nprint cmp(numpy.float64(3), 2)", "1\n"),
        ("for k, v in {1: 2}.iteritems(): print(k, v, {}.has_key(k))", "1 2 False\n"),
    ],
)
def test_old_syntax(code, printed, capsys, feed):
    Script(code=code).solve(ims1=feed)
    assert capsys.readouterr().out == printed


def test_errors_keep_their_lines_and_their_text(feed):
    with pytest.raises(ZeroDivisionError) as caught:
        Script(code='print "a", \\\n  "b"\n\nif 1 <> 2: print 1 / 0').solve(ims1=feed)
    assert "line 4" in describe(caught.value)
    assert "if 1 <> 2: print 1 / 0" in describe(caught.value)
    with pytest.raises(InputError, match="line 3"):
        Script(code='print "a"\n\nx = = 1')


@pytest.mark.parametrize(
    "sign",
    ["1 <> 2", "print 1", "long(1)", "{}.has_key(1)", "# capebridge: written for IronPython 2"],
)
def test_dividing_two_integers_warns_once_for_each_line(sign, feed, caplog):
    code = f"""
        n, whole, real = 7, 6 / 2, 7 / 2.0
        for i in range(3):
            x = n / 2
        n /= 4
        {sign}
    """
    found = run(code, {"ims1": feed})
    assert (found.x, found.n) == (3.5, 1.75)
    first, second = warnings_in(caplog)
    assert "line 3, 7/2 is 3.5 here, but 3 in" in first
    assert "line 4, 7/4" in second


@pytest.mark.parametrize(
    "top",
    [
        "",
        "from __future__ import division\n1 <> 2\n",
        "from functools import reduce\nreduce(max, [1])\n",
    ],
)
def test_true_division_is_not_warned_of(top, feed, caplog):
    assert run(f"{top}x = 7 / 2", {"ims1": feed}).x == 3.5
    assert not warnings_in(caplog)


def test_dividing_in_place_evaluates_its_target_once(feed, caplog):
    found = run("a, i = [7, 9], [0, 1]\na[i.pop()] /= 2\nb = 1.0 / 4 <> 0", {"ims1": feed})
    assert (found.a, found.i) == ([7, 4.5], [0])
    (warning,) = warnings_in(caplog)
    assert "line 2, 9/2" in warning


def test_numpys_integers_are_watched_too(feed, caplog):
    code = "from numpy import int64 as i\nprint i(7) / 2\nprint 9 / i(2)"
    run(code, {"ims1": feed})
    assert [each[:14] for each in warnings_in(caplog)] == ["In line 2, 7/2", "In line 3, 9/2"]


def test_a_name_that_a_list_comprehension_would_have_changed(feed, caplog):
    code = """
        i = j = 1 <> 2
        a = [i + j for i in range(3) for j in range(2)]
        b = [2 * i for i in a]
        for j in b:
            x = j + i
    """
    run(code, {"ims1": feed})
    (warning,) = warnings_in(caplog)
    assert "line 5, Python 2 would take i from the list comprehension in line 3" in warning
