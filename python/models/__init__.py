"""Ready-made models. They use the public API alone, so each is also a start for your own."""

from capebridge import Script

from .ammonia_converter import AmmoniaConverter
from .component_separator import ComponentSeparator
from .compressor import Compressor, Expander
from .conversion_reactor import ConversionReactor
from .cstr import Cstr
from .flash import Flash
from .gibbs_reactor import GibbsReactor
from .heat_exchanger import HeatExchanger
from .heater import Heater
from .mixer import Mixer
from .plug_flow_reactor import PlugFlowReactor
from .pump import Pump
from .reactive_column import ReactiveColumn
from .splitter import Splitter
from .thickener import Thickener
from .valve import Valve
from .war import WAR

__all__ = [
    "WAR",
    "AmmoniaConverter",
    "ComponentSeparator",
    "Compressor",
    "ConversionReactor",
    "Cstr",
    "Expander",
    "Flash",
    "GibbsReactor",
    "HeatExchanger",
    "Heater",
    "Mixer",
    "PlugFlowReactor",
    "Pump",
    "ReactiveColumn",
    "Script",
    "Splitter",
    "Thickener",
    "Valve",
]
