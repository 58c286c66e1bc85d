using System;
using System.Collections.Concurrent;
using System.Linq;
using System.Runtime.InteropServices;
using System.Threading;

namespace CapeBridge
{
    /// <summary>
    /// The host's objects that we hold, each under a handle; 0 is none. They are released when told, never by
    /// the garbage collector, whose thread and timing the host's objects do not expect.
    /// </summary>
    static class HostObjects
    {
        static readonly ConcurrentDictionary<int, HostObject> held = new ConcurrentDictionary<int, HostObject>();
        static int lastHandle;

        /// <summary>Takes over an object that has just crossed into .NET.</summary>
        public static int Adopt(object given)
        {
            if (given == null) return 0;
            bool isNative = Marshal.IsComObject(given);
            bool hasOurTypes = !isNative && given.GetType().GetInterfaces().Any(each => each.Assembly == typeof(HostObjects).Assembly);
            if (hasOurTypes) return Hold(new HostObject(given));
            IntPtr unknown = Marshal.GetIUnknownForObject(given);
            if (isNative) Marshal.ReleaseComObject(given);
            return AdoptPointer(unknown);
        }

        /// <summary>Takes over one reference.</summary>
        public static int AdoptPointer(IntPtr unknown) => unknown == IntPtr.Zero ? 0 : Hold(new HostObject(unknown));

        /// <summary>Lets go of the objects that the host put where numbers or text were due.</summary>
        public static void ReleaseRefused(object[] values)
        {
            foreach (object value in values.Where(each => each != null))
            {
                if (value is Array array) ReleaseRefused(array.Cast<object>().ToArray());
                else if (Marshal.IsComObject(value)) Marshal.ReleaseComObject(value);
            }
        }

        public static HostObject Held(int handle) => held.TryGetValue(handle, out HostObject found) ? found : null;

        public static object Find(int handle) => Held(handle)?.Managed;

        public static void Release(int handle)
        {
            if (held.TryRemove(handle, out HostObject found)) found.Release();
        }

        static int Hold(HostObject kept)
        {
            while (true)
            {
                int handle = Interlocked.Increment(ref lastHandle) & int.MaxValue;
                if (handle != 0 && held.TryAdd(handle, kept)) return handle;
            }
        }
    }
}
