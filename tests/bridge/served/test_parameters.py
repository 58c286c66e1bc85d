from capebridge import Array, Unit
from capebridge.bridge.served.unit import ServedUnit


def test_an_array_of_one_number_can_be_reset():
    class Reactor(Unit):
        orders = Array([2.0])

        def calculate(self):
            pass

    parameter = ServedUnit("Reactor", Reactor(orders=[1.0, 1.0])).parameters[0]
    parameter.reset()
    assert parameter.get_value() == [2.0]
