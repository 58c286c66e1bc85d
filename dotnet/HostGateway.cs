using System;
using System.Collections.Concurrent;
using System.Globalization;
using System.Linq;
using System.Runtime.InteropServices;
using System.Threading;
using CAPEOPEN100;
using Python.Runtime;

namespace CapeBridge
{
    /// <summary>
    /// The one way from Python to the host. See capebridge/bridge/host.py. The GIL is free while the host runs.
    /// </summary>
    [ComVisible(false)]
    public sealed class HostGateway
    {
        const int Failed = -1, FirstNames = -2;

        static readonly ConcurrentDictionary<int, Request> prepared = new ConcurrentDictionary<int, Request>();
        static readonly ConcurrentDictionary<string, int> idsOfNames = new ConcurrentDictionary<string, int>();
        static readonly ConcurrentDictionary<int, string[]> names = new ConcurrentDictionary<int, string[]>();
        static readonly Runner runner = Run; // The field keeps the function pointer alive.
        static int lastId;
        [ThreadStatic] static string lastFailure;

        internal static readonly long RunAddress = (long)Marshal.GetFunctionPointerForDelegate(runner);

        [UnmanagedFunctionPointer(CallingConvention.Cdecl)]
        delegate int Runner(int handle, int call, IntPtr buffer, int count);

        internal HostGateway() { }

        /// <summary>For a Python that is itself the host, and has loaded this assembly.</summary>
        public static void Open()
        {
            Interpreter.RemoveShutdownHooks();
            Bridge.Connect(false);
        }

        /// <summary>A handle to the COM face of one of Python's own objects.</summary>
        public int Expose(PyObject peer)
        {
            using (Py.GIL()) return HostObjects.Adopt(CapeObject.NewTwin(peer));
        }

        /// <returns>A handle to a new object of an installed class, or 0 after a failure.</returns>
        public int Create(string progId)
        {
            try
            {
                return HostObjects.Adopt(Activator.CreateInstance(Type.GetTypeFromProgID(progId, true)));
            }
            catch (Exception error)
            {
                lastFailure = error.Message;
                return 0;
            }
        }

        public string LastFailure => lastFailure;

        public string[] Names(int id) => names[id];

        public void Release(int handle)
        {
            using (FloatingPoint.ForHostCode()) HostObjects.Release(handle);
        }

        public bool Supports(int handle, string name) => ReflectedCall.Interface(name).IsInstanceOfType(HostObjects.Find(handle));

        public int Prepare(string method, PyObject arguments)
        {
            int id = Interlocked.Increment(ref lastId);
            prepared[id] = new Request(method, arguments);
            return id;
        }

        /// <returns>A tuple of the result, or an empty one after a failure.</returns>
        public PyObject Call(int handle, string method, PyObject arguments)
        {
            var request = new Request(method, arguments);
            try
            {
                object result = request.Send(handle, null);
                using (Py.GIL()) return Values.ToTuple(new[] { result });
            }
            catch (Exception error)
            {
                lastFailure = request.Explain(handle, error);
                using (Py.GIL()) return new PyTuple();
            }
        }

        /// <summary>A prepared call. The buffer holds its capacity, then numbers, all as doubles.</summary>
        /// <returns>How many numbers came back (copied if they fit), or Failed, or FirstNames less an id for Names.</returns>
        static int Run(int handle, int call, IntPtr buffer, int count)
        {
            Request request = prepared[call];
            try
            {
                double[] numbers = count > 0 ? new double[count] : null;
                if (count > 0) Marshal.Copy(buffer + sizeof(double), numbers, 0, count);
                object result = request.Send(handle, numbers);
                if (result == null) return 0;
                numbers = result as double[];
                if (numbers == null)
                {
                    // Hosts also send arrays that start at 1, arrays of VARIANTs, and bare values.
                    object[] items = (result as Array ?? new[] { result }).Cast<object>().ToArray();
                    if (items.Any(item => item is string)) return FirstNames - IdOf(items.Cast<string>().ToArray());
                    numbers = Array.ConvertAll(items, item => Convert.ToDouble(item ?? double.NaN, CultureInfo.InvariantCulture));
                }
                if (numbers.Length <= BitConverter.Int64BitsToDouble(Marshal.ReadInt64(buffer)))
                    Marshal.Copy(numbers, 0, buffer + sizeof(double), numbers.Length);
                return numbers.Length;
            }
            catch (Exception error)
            {
                lastFailure = request.Explain(handle, error);
                return Failed;
            }
        }

        /// <summary>Equal lists get one id, so that Python converts each list once.</summary>
        static int IdOf(string[] list) => idsOfNames.GetOrAdd(string.Join("\0", list), key =>
        {
            int id = Interlocked.Increment(ref lastId);
            names[id] = list;
            return id;
        });

        sealed class Request
        {
            readonly string method;
            readonly HostCall call;
            readonly object[] arguments;

            public Request(string method, PyObject arguments)
            {
                this.method = method;
                call = HostCalls.ByName.TryGetValue(method, out HostCall direct) ? direct : ReflectedCall.To(method);
                using (Py.GIL()) this.arguments = Values.FromSequence(arguments, other => other.ToString());
            }

            public object Send(int handle, double[] numbers)
            {
                object target = HostObjects.Find(handle) ?? throw new InvalidOperationException("The object is no longer connected.");
                object[] all = arguments;
                if (numbers != null)
                {
                    Array.Resize(ref all, all.Length + 1);
                    all[all.Length - 1] = numbers;
                }
                using (FloatingPoint.ForHostCode()) return call(target, all);
            }

            public string Explain(int handle, Exception error)
            {
                var shown = arguments.SelectMany(each => each as string[] ?? new[] { each as string })
                    .Where(text => text != null && text.Length < 40);
                string reason = OwnWords(HostObjects.Find(handle), error) ?? error.Message;
                return $"{method.Split('.').Last().TrimEnd('0', '1')}({string.Join(", ", shown)}) failed: {reason}";
            }

            static string OwnWords(object target, Exception error)
            {
                // After any other HRESULT the description is that of an earlier error.
                if ((error.HResult & 0xFFFFFF00) != ((int)CapeErrorInterfaceHR.ECapeUnknownHR & 0xFFFFFF00)) return null;
                try
                {
                    using (FloatingPoint.ForHostCode())
                    {
                        string words = (target as ECapeUser)?.description ?? (target as ECapeRoot)?.name;
                        return string.IsNullOrEmpty(words) ? null : words;
                    }
                }
                catch (Exception)
                {
                    return null;
                }
            }
        }
    }
}
