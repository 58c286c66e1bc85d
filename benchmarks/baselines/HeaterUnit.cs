// The ports, parameters and life cycle that the two .NET baselines share. They have only what the timing host uses.
using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;

namespace Baselines
{
    [ClassInterface(ClassInterfaceType.None)]
    public abstract class HeaterUnit : ICapeUnit, ICapeUtilities
    {
        protected readonly Port feed = new Port(), product = new Port();
        protected readonly Parameter temperature = new Parameter(), pressureDrop = new Parameter(), duty = new Parameter();

        public abstract void Calculate();
        public virtual void Initialize() { }

        public object get_ports() => new Collection { Members = { ["feed"] = feed, ["product"] = product } };
        public object get_parameters() =>
            new Collection { Members = { ["temperature"] = temperature, ["pressure_drop"] = pressureDrop, ["duty"] = duty } };

        public bool Validate(ref string message)
        {
            product.Material?.ReadPhaseList();
            return feed.Material != null && product.Material != null;
        }

        public void Terminate()
        {
            feed.Disconnect();
            product.Disconnect();
        }

        public void put_simulationContext(object context) => Marshal.ReleaseComObject(context);
        public int get_ValStatus() => throw new NotImplementedException();
        public void Edit() => throw new NotImplementedException();
    }

    [ClassInterface(ClassInterfaceType.None)]
    public class Collection : ICapeCollection
    {
        internal readonly Dictionary<string, object> Members = new Dictionary<string, object>();

        public object Item(object name) => Members[(string)name];
        public int Count() => Members.Count;
    }

    [ClassInterface(ClassInterfaceType.None)]
    public class Port : ICapeUnitPort
    {
        internal Material Material;

        public void Connect(object stream) => Material = new Material(stream);

        public void Disconnect()
        {
            Material?.Dispose();
            Material = null;
        }

        public int get_portType() => throw new NotImplementedException();
        public int get_direction() => throw new NotImplementedException();
        public object get_connectedObject() => throw new NotImplementedException();
    }

    [ClassInterface(ClassInterfaceType.None)]
    public class Parameter : ICapeParameter
    {
        internal double Value;

        public object get_value() => Value;
        public void put_value(object value) => Value = (double)value;

        public object get_Specification() => throw new NotImplementedException();
        public int get_ValStatus() => throw new NotImplementedException();
        public int get_Mode() => throw new NotImplementedException();
        public void put_Mode(int mode) => throw new NotImplementedException();
        public bool Validate(ref string message) => throw new NotImplementedException();
        public void Reset() => throw new NotImplementedException();
    }
}
