using System;
using System.Collections.Concurrent;
using System.Globalization;
using System.Linq;
using System.Runtime.InteropServices;
using CAPEOPEN100;
using CAPEOPEN110;

namespace CapeBridge
{
    /// <summary>
    /// The COM face of a Python object, its peer. It forwards calls, and answers for the last one that failed.
    /// </summary>
    [ClassInterface(ClassInterfaceType.None)]
    public abstract class CapeObject : ICapeIdentification,
        ECapeRoot, ECapeUser, ECapeUnknown, ECapeData, ECapeBadArgument, ECapeInvalidArgument, ECapeOutOfBounds,
        ECapeBoundaries, ECapeImplementation, ECapeNoImpl, ECapeComputation, ECapeFailedInitialisation,
        ECapeSolvingError, ECapeBadInvOrder, ECapeInvalidOperation, ECapePersistence, ECapeThrmPropertyNotAvailable
    {
        readonly ConcurrentDictionary<Peer, CapeObject> twins = new ConcurrentDictionary<Peer, CapeObject>();
        Failure failure;

        internal CapeObject() { }

        internal virtual Peer Peer { get; set; }

        /// <summary>Null unless it passes as native.</summary>
        internal NativeIdentity Identity { get; private set; }

        /// <summary>Lets a managed host cast this object, and those that it hands out, to the host's own types.</summary>
        internal CapeObject PassAsNative()
        {
            if (Platform.IsWindows) Identity = new NativeIdentity(this);
            return this;
        }

        public string ComponentName
        {
            get { return Call<string>("ICapeIdentification.ComponentName"); }
            set { Call("ICapeIdentification.set_ComponentName", value); }
        }

        public string ComponentDescription
        {
            get { return Call<string>("ICapeIdentification.ComponentDescription"); }
            set { Call("ICapeIdentification.set_ComponentDescription", value); }
        }

        public string name => failure?.Name ?? "";
        public int code => failure?.HResult ?? 0;
        public string description => failure?.Message ?? "";
        public string scope => "CapeBridge." + GetType().Name;
        public string interfaceName => failure?.Operation.Split('.')[0] ?? "";
        public string operation => failure?.Operation.Split('.')[1] ?? "";
        public string moreInfo => failure?.Trace ?? "";

        short ECapeBadArgument.position => 1;
        double ECapeBoundaries.value => Detail(0) as double? ?? double.NaN;
        double ECapeBoundaries.LowerBound => Detail(1) as double? ?? double.NaN;
        double ECapeBoundaries.UpperBound => Detail(2) as double? ?? double.NaN;
        string ECapeBoundaries.Type => "";
        string ECapeBadInvOrder.requestedOperation => Detail(0) as string ?? "";

        internal object Call(string operation, params object[] arguments) => Call<object>(operation, arguments);

        /// <summary>Every exception leaves here as a CAPE-OPEN error.</summary>
        internal T Call<T>(string operation, params object[] arguments)
        {
            Exception caught;
            using (FloatingPoint.ForOurCode())
            {
                try
                {
                    object result = Peer.Call(operation, arguments, TwinOf);
                    if (typeof(T).IsEnum) return (T)Enum.Parse(typeof(T), (string)result);
                    return (T)(typeof(T).IsPrimitive ? Convert.ChangeType(result, typeof(T), CultureInfo.InvariantCulture) : result);
                }
                catch (Exception error)
                {
                    caught = error;
                }
            }
            HostObjects.ReleaseRefused(arguments);
            throw Failed(operation, caught);
        }

        /// <summary>For the Validate methods, which answer with a verdict and a message.</summary>
        internal bool Verdict(string operation, out string message, params object[] arguments)
        {
            var verdict = Call<object[]>(operation, arguments);
            message = (string)verdict[1];
            return (bool)verdict[0];
        }

        /// <summary>Passes one of the host's objects as a handle, which Python owns if it is to keep it.</summary>
        internal object Lend(string operation, object hostObject, bool keep, params object[] arguments)
        {
            int handle = 0;
            try
            {
                handle = HostObjects.Adopt(hostObject);
                return Call(operation, new object[] { handle }.Concat(arguments).ToArray());
            }
            catch (Exception error)
            {
                keep = false;
                throw Failed(operation, error);
            }
            finally
            {
                if (!keep) HostObjects.Release(handle);
            }
        }

        Exception Failed(string operation, Exception error)
        {
            var latest = error as Failure ?? new Failure("ECapeUnknown", error.Message, error.ToString());
            latest.Operation = operation;
            failure = latest;
            return latest;
        }

        object Detail(int index) => failure?.Details.ElementAtOrDefault(index);

        /// <summary>A port or parameter always gets the same COM object. A material or matrix is new each time, and not kept.</summary>
        object TwinOf(Peer peer)
        {
            if (twins.TryGetValue(peer, out CapeObject twin))
            {
                peer.Discard();
                return twin;
            }
            twin = NewTwin(peer);
            if (Identity != null) twin.PassAsNative();
            if (twin is Material10 || twin is Matrix) return twin;
            // A kept twin must outlast the host's references, which come and go.
            twin.Identity?.AddRef();
            CapeObject kept = twins.GetOrAdd(twin.Peer, twin);
            if (kept != twin) twin.Identity?.Release();
            return kept;
        }

        internal void ReleaseTwins()
        {
            foreach (Peer peer in twins.Keys)
            {
                if (twins.TryRemove(peer, out CapeObject twin)) twin.Identity?.Release();
            }
        }

        internal static CapeObject NewTwin(Peer peer)
        {
            Type type = typeof(CapeObject).Assembly.GetType("CapeBridge." + peer.Twin, true);
            if (!type.IsSubclassOf(typeof(CapeObject))) throw new ArgumentException($"There is no COM object {peer.Twin}.");
            var twin = (CapeObject)Activator.CreateInstance(type, true);
            twin.Peer = peer;
            return twin;
        }
    }
}
