using System;
using System.Linq;
using System.Runtime.InteropServices;
using Python.Runtime;

namespace CapeBridge
{
    /// <summary>
    /// How the embedded Python reaches the host. See capebridge/bridge/host/gateway.py. The GIL is free while the host runs.
    /// </summary>
    [ComVisible(false)]
    public sealed class HostGateway
    {
        // The fields keep the function pointers alive.
        static readonly Runner runner = Run;
        static readonly Repeater repeater = Repeat;
        static readonly Releaser releaser = HostCalls.Release;
        static readonly object preparing = new object();
        static volatile Step[][] batches = new Step[64][];
        static int batchCount;

        [UnmanagedFunctionPointer(CallingConvention.Cdecl)]
        delegate int Runner(int handle, int batch, IntPtr input, IntPtr output);

        [UnmanagedFunctionPointer(CallingConvention.Cdecl)]
        delegate int Repeater(int handle, int batch, int rows, IntPtr input, IntPtr output);

        [UnmanagedFunctionPointer(CallingConvention.Cdecl)]
        delegate void Releaser(int handle);

        internal HostGateway() { }

        public long RunAddress => (long)Marshal.GetFunctionPointerForDelegate(runner);
        public long RepeatAddress => (long)Marshal.GetFunctionPointerForDelegate(repeater);
        public long ReleaseAddress => (long)Marshal.GetFunctionPointerForDelegate(releaser);
        /// <summary>Python looks for this name, which the first release's shim lacks.</summary>
        public bool HasArithmetic => true;
        public string LastFailure => HostCalls.LastFailure;

        /// <summary>For a Python that is itself the host, and has loaded this assembly.</summary>
        public static void Open()
        {
            Interpreter.RemoveShutdownHooks();
            EmbeddedPeer.Connect(false);
        }

        /// <summary>A handle to the COM face of one of Python's own objects.</summary>
        public int Expose(PyObject peer)
        {
            using (Py.GIL()) return HostObjects.Adopt(CapeObject.NewTwin(new EmbeddedPeer(peer)).PassAsNative());
        }

        /// <returns>A handle to a new object of an installed class, or 0 after a failure.</returns>
        public int Create(string progId)
        {
            try
            {
                return HostObjects.Adopt(InstalledClass.Create(progId));
            }
            catch (Exception error)
            {
                HostCalls.LastFailure = error.Message;
                return 0;
            }
        }

        /// <summary>A handle to a model that is not registered, with the names and values of its settings in turn.</summary>
        public int CreateUnregistered(string kind, PyObject settings)
        {
            var given = new Settings(Arguments(settings).Cast<string>().ToArray());
            switch (kind)
            {
                case nameof(UnitOperation): return HostObjects.Adopt(new UnitOperation(given));
                case nameof(ReactionPackage): return HostObjects.Adopt(new ReactionPackage(given));
                case nameof(FlowsheetMonitor): return HostObjects.Adopt(new FlowsheetMonitor(given));
                default: return HostObjects.Adopt(new PropertyPackage(given));
            }
        }

        public string[] Names(long id) => NameList.WithId(id).Names;

        public bool Supports(int handle, string name) => HostCalls.Supports(handle, name);

        /// <returns>The number of a batch of these steps.</returns>
        public int Prepare(PyObject steps)
        {
            Step[] batch = Step.All(Arguments(steps));
            lock (preparing)
            {
                if (batchCount == batches.Length) batches = batches.Concat(new Step[batchCount][]).ToArray();
                batches[batchCount] = batch;
                return batchCount++;
            }
        }

        /// <returns>A tuple of the result, or an empty one after a failure.</returns>
        public PyObject Call(int handle, string method, PyObject arguments)
        {
            object[] reply = HostCalls.Call(handle, method, Arguments(arguments), null);
            using (Py.GIL()) return Values.ToTuple(reply);
        }

        static unsafe int Run(int handle, int batch, IntPtr input, IntPtr output) =>
            HostCalls.Run(handle, batches[batch], (double*)input, (double*)output, null);

        static unsafe int Repeat(int handle, int batch, int rows, IntPtr input, IntPtr output) =>
            HostCalls.Repeat(handle, batches[batch], rows, (double*)input, (double*)output, null);

        static object[] Arguments(PyObject sequence)
        {
            using (Py.GIL()) return Values.FromSequence(sequence, other => other.ToString());
        }
    }
}
