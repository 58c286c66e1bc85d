using System;
using System.Linq;
using System.Runtime.CompilerServices;
using Python.Runtime;

namespace CapeBridge
{
    /// <summary>An object of the Python that runs inside the host's process, reached through pythonnet.</summary>
    sealed class EmbeddedPeer : Peer
    {
        const int Protocol = 2;

        static volatile PyObject entry;

        public readonly PyObject Object;

        /// <summary>Takes a reference of its own. The caller holds the GIL.</summary>
        public EmbeddedPeer(PyObject peer) => Object = peer.NewReference();

        public override string Twin
        {
            get
            {
                using (Py.GIL())
                using (PyObject name = Object.GetAttr("twin")) return name.ToString();
            }
        }

        [MethodImpl(MethodImplOptions.NoInlining)]
        public static Version LoadPythonnet() => typeof(PyObject).Assembly.GetName().Version;

        /// <summary>Starts Python if need be, and makes the peer of a registered model.</summary>
        [MethodImpl(MethodImplOptions.NoInlining)]
        public static Peer Create(string kind, Settings settings)
        {
            Interpreter.Prepare(settings);
            try
            {
                Connect(true);
            }
            catch (PythonException error)
            {
                throw settings.Fault($"capebridge does not load in {settings["Python"]}: {error.Message}", error.Format());
            }
            return (Peer)Call(null, kind, new object[] { settings["Model"], settings["Name"] }, peer => peer);
        }

        public static void Connect(bool isEmbedded)
        {
            if (entry != null) return;
            using (Py.GIL())
            using (PyObject module = Py.Import("capebridge.bridge.entry"))
            using (PyObject gateway = new HostGateway().ToPython())
            using (PyTuple arguments = Values.ToTuple(new object[] { Protocol, gateway, isEmbedded }))
            using (PyObject entryPoints = module.InvokeMethod("connect", arguments))
            {
                Shortcut.Open(AddressAt(entryPoints, 1), AddressAt(entryPoints, 2));
                entry = entryPoints[0];
            }
        }

        /// <summary>The first release speaks the same protocol, but has only one shortcut.</summary>
        static long AddressAt(PyObject entryPoints, int position)
        {
            if (position >= entryPoints.Length()) return 0;
            using (PyObject address = entryPoints[position]) return address.As<long>();
        }

        public override object Call(string operation, object[] arguments, Func<Peer, object> twinOf) => Call(Object, operation, arguments, twinOf);

        public override bool TryCalculate() => Shortcut.Calculate(Object);

        public override bool TryProperties(string[] names, string label) => Shortcut.Properties(Object, names, label);

        public override unsafe bool TryLnPhi(NameList label, double temperature, double pressure, double* moles, int count, out Variant lnPhi) =>
            Shortcut.LnPhi(Object, label, temperature, pressure, moles, count, out lnPhi);

        public override void Discard() => Object.Dispose();

        public override bool Equals(object other) => other is EmbeddedPeer peer && PythonReferenceComparer.Instance.Equals(Object, peer.Object);

        public override int GetHashCode() => PythonReferenceComparer.Instance.GetHashCode(Object);

        static object Call(PyObject peer, string operation, object[] arguments, Func<Peer, object> twinOf)
        {
            using (Py.GIL())
            using (PyTuple packed = Values.ToTuple(new object[] { peer, operation }.Concat(arguments)))
            using (PyObject answer = entry.Invoke(packed))
            {
                return Outcome(Values.FromSequence(answer, other => twinOf(new EmbeddedPeer(other))));
            }
        }
    }
}
